<!-- One household's budget in the year on show, and everyone's wealth. -->
<template>
  <div class="household">
    <div class="budget">
      <div class="choice">
        <h2>Budget</h2>
        <select :value="kind" aria-label="Kind of household"
          @change="$emit('update:kind', $event.target.value)">
          <option v-for="name in shown.kinds" :key="name">{{ name }}</option>
        </select>
        <span class="age">{{ shown.ages[chosenAge - 1] }}</span>
        <input type="range" min="1" :max="shown.ages.length" :value="chosenAge" aria-label="Age"
          :aria-valuetext="shown.ages[chosenAge - 1]"
          @input="$emit('update:age', Number($event.target.value))">
      </div>
      <div class="sides">
        <div v-for="{ side, lines } in shown.budget" :key="side" class="side" :class="side">
          <div v-for="[item, amount] in lines" :key="item">
            <span>{{ item }}</span><span>{{ amount }}</span>
          </div>
        </div>
      </div>
      <div class="loss" :class="{ lost: shown.loss && shown.loss.lost }">
        <template v-if="shown.loss">
          <div><span>{{ shown.loss.label }}</span><span>{{ shown.loss.amount }}</span></div>
          <span class="note">{{ shown.loss.note }}</span>
        </template>
      </div>
    </div>
    <div class="by-age">
      <h2>
        Wealth by age <span class="note">at the {{ unit }}'s end. The dot is this household.</span>
      </h2>
      <div class="picture wealth"><img v-if="shown.picture" v-bind="shown.picture"></div>
    </div>
  </div>
</template>

<script>
module.exports = {
  props: ["shown", "kind", "age", "unit"],
  computed: {
    chosenAge() { return Math.min(this.age || this.shown.age, this.shown.ages.length); },
  },
};
</script>
