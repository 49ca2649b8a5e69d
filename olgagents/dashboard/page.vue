<!-- The browser's side of the page; page.py describes the requests. Texts go in only through
     mustaches and attributes, and so stay text. -->
<template>
  <div class="dashboard" :class="{ dark }">
    <header>
      <h1>olgagents: {{ view.name }}</h1>
      <div class="controls">
        <button class="main play" :aria-disabled="!playing && !ready" @click="playOrPause">
          {{ playing ? "Pause" : "Play" }}
        </button>
        <select v-model="speed" aria-label="Speed">
          <option v-for="(_, name) in speeds" :key="name" :value="name">{{ name }} speed</option>
        </select>
        <button :aria-disabled="!ready" @click="step()">Step</button>
        <template v-if="economy && economy.crash">
          <button :aria-disabled="!ready" @click="step(true)">Force a boom</button>
          <button :aria-disabled="!ready" @click="step(false)">Force a {{ economy.crash }}</button>
        </template>
        <button :aria-disabled="busy" @click="submit('reset')">Reset</button>
      </div>
      <button class="theme" @click="switchTheme">{{ dark ? "Light" : "Dark" }} theme</button>
    </header>

    <years-panel v-if="economy" :economy="economy" :unit="view.unit" :period="period"
      @choose="goTo"></years-panel>

    <main>
      <section class="results">
        <div class="messages">
          <p v-if="fault" class="problem" role="alert">{{ fault }}</p>
          <p v-else-if="view.problem" class="problem" role="alert">
            <b>{{ view.problem[0] }}</b> {{ view.problem[1] }}
          </p>
          <p v-if="count('reset')" class="pending">
            Edited parameters are not in force until you press Reset.
          </p>
          <p v-if="count('reform')" class="pending">
            The edited policy is not in force until you press Change the policy.
          </p>
          <template v-if="economy">
            <p v-if="economy.ending" class="ending">{{ economy.ending }}</p>
            <p v-for="text in economy.warnings" :key="text" class="warned">{{ text }}</p>
          </template>
        </div>
        <h2 v-if="economy">
          Aggregates by {{ view.unit }}
          <span class="note">without their trend. The dot is the {{ view.unit }} on show.</span>
        </h2>
        <div class="picture aggregates">
          <img v-if="economy && economy.aggregates" v-bind="economy.aggregates">
        </div>
        <p v-if="busy || saving" class="working" role="status">
          <progress aria-label="Working"></progress> {{ report || "Working…" }}
          <button v-if="busy && view.name" @click="stop">Stop</button>
        </p>
      </section>

      <aside>
        <nav role="tablist">
          <button v-for="(label, name) in tabs" :key="name" role="tab"
            :aria-selected="String(tab === name)" @click="tab = name">
            {{ label }} <span v-if="count(name)" class="count">{{ count(name) }} edited</span>
          </button>
        </nav>
        <household-panel v-if="economy" v-show="tab === 'household'" :shown="economy.household"
          :kind.sync="kind" :age.sync="age" :unit="view.unit"></household-panel>
        <form-panel v-if="economy" v-show="tab === 'reform'" key="policy" form="policy"
          :groups="economy.policy" :edits="edits.reform" opened="Government" :ready="ready"
          holds="The policy in force has" action="Change the policy" @submit="submit('reform')">
          The run goes on under the new policy. Households hear of it next {{ view.unit }}.
          <b v-for="(text, i) in economy.reforms" :key="i" class="reform">{{ text }}</b>
        </form-panel>
        <form-panel v-show="tab === 'reset'" key="parameters" form="parameters"
          :groups="view.parameters" :edits="edits.reset" opened="Bubble" :ready="!busy"
          holds="This run started with" action="Start again with these" @submit="submit('reset')">
          What this run started with. Starting again, like Reset, erases it.
        </form-panel>
        <div v-if="economy" v-show="tab === 'download'" class="downloads">
          <p v-for="([label, note], what) in files" :key="what">
            <button :aria-disabled="!canSave(what)" @click="save(what)">{{ label }}</button>
            <span class="note">{{ note.replace("year", view.unit) }}</span>
          </p>
        </div>
      </aside>
    </main>
  </div>
</template>

<script>
const THEME = "olgagents-theme";

module.exports = {
  data: () => ({
    speeds: {
      slow: { years: 1, wait: 1000 },
      normal: { years: 1, wait: 150 },
      fast: { years: 10, wait: 0 },
    },
    tabs: { household: "Household", reform: "Policy", reset: "Parameters", download: "Download" },
    files: {
      "run.zip": ["The run", "A zipped folder that olgagents' other commands open."],
      "aggregates.png": ["Figure of the aggregates", "The years on show, on white, as PNG."],
      "wealth.png": ["Figure of wealth by age", "The year on show, on white, as PNG."],
      "aggregates.csv": ["Table of the aggregates", "A row for every year of the run, as CSV."],
      "households.csv": ["Table of the households", "All of them in the year on show, as CSV."],
    },
    view: { parameters: [] },
    base: 0, // the ticket of the session on show
    drawn: null, // the look that it was drawn for
    tickets: 0,
    acting: null, // the requests that await their answers
    looking: null,
    saving: false,
    fault: null,
    playing: false,
    speed: "normal",
    tab: "household",
    edits: { reset: {}, reform: {} },
    period: null, // the latest
    kind: "unproductive",
    age: null,
    dark: false,
  }),

  computed: {
    economy() { return this.view.economy; },
    report() {
      return this.acting && this.progress.ticket === this.acting.ticket && this.progress.text;
    },
    // A click takes the place of a year that play asked for. Otherwise it is ignored, not queued.
    busy() { return Boolean(this.acting && (!this.acting.byPlay || this.report)); },
    ready() { return Boolean(this.view.running) && !this.busy; },
  },

  watch: {
    acted({ ticket, view, fault }) {
      const request = this.acting;
      if (!request || request.ticket !== ticket) return;
      [this.acting, this.fault] = [null, fault];
      if (view) {
        [this.view, this.base, this.drawn] = [view, ticket, JSON.stringify(request.look)];
        this.looking = null; // its answer would show the session before
        if (!view.economy) this.tab = "reset";
        if (!view.problem) this.forget(request.action, request.arguments.edits || {});
      }
      this.playing = this.playing && Boolean(view) && view.running && !view.problem;
      if (this.playing) this.timer = setTimeout(this.playOn, this.speeds[this.speed].wait);
    },
    looked({ ticket, view, fault }) {
      if (fault) [this.fault, this.saving] = [fault, false];
      const request = this.looking;
      if (!request || request.ticket !== ticket) return;
      this.looking = null;
      [this.view, this.drawn] = [view || this.view, JSON.stringify(request.look)];
      this.$nextTick(this.redraw);
    },
  },

  mounted() {
    const chosen = localStorage.getItem(THEME);
    this.dark = chosen ? chosen === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    window.addEventListener("resize", this.redraw);
    this.submit("reset");
  },
  updated() { this.$nextTick(this.redraw); },
  beforeDestroy() { window.removeEventListener("resize", this.redraw); },

  methods: {
    request(more) {
      return { ticket: ++this.tickets, base: this.base, look: this.wish(), ...more };
    },
    wish() {
      const [aggregates, wealth] = ["aggregates", "wealth"].map(this.canvas);
      return { period: this.period, kind: this.kind, age: this.age, aggregates, wealth };
    },
    // Pictures are drawn to fit their boxes, so that their text is as large as the page's.
    canvas(name) {
      const box = this.$el.querySelector(`.picture.${name}`);
      if (!box || !box.clientWidth) return null;
      const sizes = [box.clientWidth, box.clientHeight, parseFloat(getComputedStyle(box).fontSize)];
      const [width, height, font] = sizes.map((size) => size * devicePixelRatio);
      return { width, height, font, dark: this.dark };
    },
    redraw() {
      if (this.looking || !this.economy || JSON.stringify(this.wish()) === this.drawn) return;
      this.look((this.looking = this.request()));
    },
    ask(action, given, byPlay = false) {
      clearTimeout(this.timer);
      this.period = null;
      this.act((this.acting = this.request({ action, arguments: given, byPlay })));
    },
    playOn() { this.ask("step", { years: this.speeds[this.speed].years }, true); },
    step(optimistic = null) { if (this.ready) this.ask("step", { optimistic }); },
    submit(action) {
      if (action === "reset" ? this.busy : !this.ready) return;
      if (action === "reset") this.playing = false;
      this.ask(action, { edits: { ...this.edits[action] } });
    },
    playOrPause() {
      if (this.playing) return this.pause();
      if (!this.ready) return;
      this.playing = true;
      this.playOn();
    },
    pause() {
      clearTimeout(this.timer);
      this.playing = false;
      if (this.acting && this.acting.byPlay) this.stop();
    },
    stop() {
      [this.acting, this.playing] = [null, false];
      this.abandon();
    },
    goTo(period) {
      this.pause();
      this.period = period < this.economy.last ? period : null;
    },
    count(form) { return Object.keys(this.edits[form] || {}).length; },
    // What was typed while the server worked stays an edit.
    forget(form, applied) {
      for (const [name, text] of Object.entries(applied)) {
        if (this.edits[form][name] === text) this.$delete(this.edits[form], name);
      }
    },
    canSave(what) { return !this.saving && (this.economy.last >= 0 || what !== "run.zip"); },
    save(what) {
      if (!this.canSave(what)) return;
      this.saving = true;
      this.download(this.request({ what }));
    },
    jupyter_save(name, [content]) {
      const link = document.createElement("a");
      [link.href, link.download] = [URL.createObjectURL(new Blob([content])), name];
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60000);
      this.saving = false;
    },
    switchTheme() {
      this.dark = !this.dark;
      localStorage.setItem(THEME, this.dark ? "dark" : "light");
    },
  },
};
</script>
