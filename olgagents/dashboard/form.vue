<!-- A form of grouped fields. `edits` holds the texts that differ from the values in force. -->
<template>
  <form class="form" :class="form" @submit.prevent="$emit('submit')">
    <div class="fields">
      <p class="note"><slot></slot></p>
      <input v-model="sought" type="search" placeholder="Find a parameter"
        aria-label="Find a parameter" @keydown.enter.prevent>
      <details v-for="group in found" :key="group.title"
        :open="Boolean(sought) || group.title === opened">
        <summary>
          {{ group.title }}
          <span v-if="group.fields.some(isEdited)" class="count">edited</span>
        </summary>
        <div v-for="field in group.fields" :key="field.name" class="field"
          :class="{ edited: isEdited(field) }">
          <label :for="id(field)">
            {{ field.label }} <span class="name">{{ field.name }}</span>
          </label>
          <select v-if="field.choices.length" v-bind="attributes(field)" :value="text(field)"
            @change="edit(field, $event.target.value)">
            <option v-for="choice in field.choices" :key="choice">{{ choice }}</option>
          </select>
          <input v-else v-bind="attributes(field)" :value="text(field)" :placeholder="field.empty"
            autocomplete="off" @input="edit(field, $event.target.value)">
          <span v-if="isEdited(field)" class="in-force">
            Not in force. {{ holds }} {{ field.value || field.empty || "no value" }}.
          </span>
          <span :id="`${id(field)}-help`" class="note">
            {{ field.help }} <span v-if="field.range" class="range">({{ field.range }})</span>
          </span>
        </div>
      </details>
      <p v-if="!found.length">No parameter on this form matches.</p>
    </div>
    <div class="actions">
      <button type="submit" class="main" :aria-disabled="!ready">{{ action }}</button>
      <button type="button" :aria-disabled="!Object.keys(edits).length" @click="undo">
        Undo the edits
      </button>
    </div>
  </form>
</template>

<script>
module.exports = {
  props: ["form", "groups", "edits", "opened", "holds", "action", "ready"],
  data: () => ({ sought: "" }),
  computed: {
    found() {
      const sought = this.sought.trim().toLowerCase();
      const matches = ({ name, label, help }) =>
        [name, label, help].some((text) => text.toLowerCase().includes(sought));
      return this.groups
        .map(({ title, fields }) => ({ title, fields: fields.filter(matches) }))
        .filter(({ fields }) => fields.length);
    },
  },
  methods: {
    id(field) { return `${this.form}-${field.name}`; },
    attributes(field) {
      return { id: this.id(field), "aria-describedby": `${this.id(field)}-help` };
    },
    isEdited(field) { return field.name in this.edits; },
    text(field) { return this.isEdited(field) ? this.edits[field.name] : field.value; },
    edit(field, text) {
      if (text === field.value) this.$delete(this.edits, field.name);
      else this.$set(this.edits, field.name, text);
    },
    undo() { Object.keys(this.edits).forEach((name) => this.$delete(this.edits, name)); },
  },
};
</script>
