// The time that the page shows: the play button, the slider and the zoom of the time axes.

const PLAY_SECONDS = 25; // for a whole run
const DOUBLE_CLICK_MS = 250;

class Player {
  /** Open on `frame`, or at the time that the reader chose in the player of an `earlier` case. */
  constructor({ times_s, clock_time }, frame, earlier) {
    this.times_s = times_s;
    this.time = clock_time ? CLOCK : ELAPSED;
    this.onAxis = times_s.map(this.time.toAxis);
    this.last = times_s.length - 1;
    this.wholeRange_s = [times_s[0], Math.max(times_s[this.last], times_s[0] + 15)];
    this.range_s = this.wholeRange_s;
    this.untouched = earlier?.untouched ?? true;
    this.frame = this.untouched ? frame : this.frameAt(earlier.times_s[earlier.frame]);
    this.frameListeners = [];
    this.zoomListeners = [];
    this.animation = null;
    this.pendingClick = null;
    this.slider = byId("slider");
    this.slider.max = this.last;
    // Assigned and not added, so that they replace those of the earlier player.
    this.slider.oninput = () => this.goTo(Number(this.slider.value));
    byId("play").onclick = () => (this.animation === null ? this.play() : this.pause());
  }

  onFrame(listener) { this.frameListeners.push(listener); }

  onZoom(listener) { this.zoomListeners.push(listener); }

  show(frame) {
    this.frame = frame;
    this.slider.value = frame;
    const text = this.time.text(this.times_s[frame]);
    byId("clock").textContent = text;
    this.slider.setAttribute("aria-valuetext", text);
    for (const listener of this.frameListeners) listener(frame);
  }

  goTo(frame) {
    this.pause();
    this.show(frame);
  }

  frameAt(time_s) {
    const distances = this.times_s.map((time) => Math.abs(time - time_s));
    return distances.indexOf(Math.min(...distances));
  }

  /** Go to a time that was clicked in a chart, unless the click turns out to be half of a double click. */
  click(time_s) {
    clearTimeout(this.pendingClick);
    this.pendingClick = setTimeout(() => this.goTo(this.frameAt(time_s)), DOUBLE_CLICK_MS);
  }

  /** Zoom out. After a slow double click the clock has moved already, and returns to `frameBefore`. */
  doubleClick(frameBefore) {
    clearTimeout(this.pendingClick);
    if (this.animation === null) this.show(frameBefore);
    this.zoom(this.wholeRange_s);
  }

  /** Show these seconds on every time axis. */
  zoom(range_s) {
    this.range_s = range_s;
    for (const listener of this.zoomListeners) listener();
  }

  play() {
    // The page opens on the worst moment, but a first play should tell the story from its start.
    const from = this.untouched || this.frame === this.last ? 0 : this.frame;
    const started = performance.now(), framesPerMs = Math.max(this.last / PLAY_SECONDS, 4) / 1000;
    const tick = () => {
      const frame = Math.min(from + Math.floor((performance.now() - started) * framesPerMs), this.last);
      if (frame !== this.frame) this.show(frame);
      if (frame === this.last) this.pause();
      else this.animation = requestAnimationFrame(tick);
    };
    byId("play").textContent = "Pause";
    this.untouched = false;
    tick();
  }

  pause() {
    this.stop();
    this.untouched = false;
  }

  stop() {
    cancelAnimationFrame(this.animation);
    clearTimeout(this.pendingClick);
    this.animation = null;
    byId("play").textContent = "Play";
  }
}
