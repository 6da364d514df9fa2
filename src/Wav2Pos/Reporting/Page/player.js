// Keeps the time: by the audio where there is some that the browser can play, and else by the clock.

class Player {
  isPlaying = false;
  audio = document.querySelector("audio");

  /** onTime(seconds) is called whenever the time changes. */
  constructor(onTime) {
    this.onTime = onTime;
    this.hasSound = report.heard !== null;
    byId("heard").textContent = this.hasSound ? `Audio of ${report.heard}` : "No audio";
    byId("play").addEventListener("click", () => this.toggle());
    document.addEventListener("DOMContentLoaded", () => (byId("play").disabled = false));
    // The keyboard's media keys go straight to the audio.
    this.audio.addEventListener("pause", () => this.hasSound && this.setPlaying(!this.audio.paused));
    this.audio.addEventListener("play", () => this.hasSound && this.setPlaying(!this.audio.paused));
    this.audio.addEventListener("error", () => {
      this.hasSound = false;
      Object.assign(byId("heard"), { textContent: "This browser cannot play Opus audio", className: "failed" });
    });
  }

  seek(seconds) {
    const within = clamp(seconds, 0, duration);
    this.zeroAt = performance.now() - 1000 * within;
    if (this.hasSound && this.audio.src) this.audio.currentTime = within;
    this.onTime(within);
  }

  toggle() {
    if (byId("play").disabled) return;
    if (this.isPlaying) {
      this.audio.pause();
      this.setPlaying(false);
      return;
    }
    if (this.hasSound && !this.audio.src) this.load();
    this.seek(shown.seconds > duration - 0.05 ? 0 : shown.seconds);
    // A refusal comes as an error event too, unless it only means that Pause came first.
    if (this.hasSound) this.audio.play().catch(() => {});
    this.setPlaying(true);
  }

  load() {
    const text = atob(byId("audio").textContent), bytes = new Uint8Array(text.length);
    for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
    this.audio.src = URL.createObjectURL(new Blob([bytes], { type: "audio/ogg" }));
  }

  setPlaying(isPlaying) {
    this.isPlaying = isPlaying;
    byId("play").textContent = isPlaying ? "Pause" : "Play";
    cancelAnimationFrame(this.nextFrame);
    if (isPlaying) this.nextFrame = requestAnimationFrame(() => this.advance());
    else if (this.hasSound && this.audio.ended) this.onTime(duration);
  }

  advance() {
    const seconds = this.hasSound ? this.audio.currentTime : (performance.now() - this.zeroAt) / 1000;
    this.onTime(Math.min(seconds, duration));
    if (seconds < duration) this.nextFrame = requestAnimationFrame(() => this.advance());
    else this.setPlaying(false);
  }
}
