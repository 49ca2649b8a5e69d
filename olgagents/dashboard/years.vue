<!-- The readings of the year on show, and the controls that choose that year. -->
<template>
  <div class="years">
    <div class="readings">
      <div v-for="reading in economy.readings" :key="reading.name" :class="reading.name">
        <span class="note">{{ reading.label }}</span>
        <span class="reading" :class="`reading-${reading.name}`">{{ reading.text }}</span>
      </div>
      <strong class="event">{{ economy.event }}</strong>
    </div>
    <div class="past">
      <button v-if="economy.crash" :aria-disabled="crashBefore === undefined"
        @click="choose(crashBefore)">Previous {{ economy.crash }}</button>
      <button :aria-label="`Previous ${unit}`" :aria-disabled="shown < 0"
        @click="choose(shown - 1)">‹</button>
      <input type="range" min="-1" :max="economy.last" :value="shown"
        :aria-label="`The ${unit} on show`" @input="choose(Number($event.target.value))">
      <button :aria-label="`Next ${unit}`" :aria-disabled="!inThePast"
        @click="choose(shown + 1)">›</button>
      <button :class="{ main: inThePast }" :aria-disabled="!inThePast"
        @click="choose(economy.last)">Latest</button>
    </div>
  </div>
</template>

<script>
module.exports = {
  props: ["economy", "unit", "period"],
  computed: {
    shown() { return this.period === null ? this.economy.last : this.period; },
    inThePast() { return this.shown < this.economy.last; },
    crashBefore() { return this.economy.crashes.filter((period) => period < this.shown).pop(); },
  },
  methods: {
    choose(period) {
      if (period >= -1 && period <= this.economy.last) this.$emit("choose", period);
    },
  },
};
</script>
