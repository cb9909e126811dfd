// `node scripts/tune.js`: synthesizes scenes/tune.wav, four bars in A minor that loop, and scenes/song.flac, which
// plays them three times and brings the drums in at the second. It needs ffmpeg on the PATH.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { fromRoot } from './root.js';
import { wavOf } from './wav.js';

const RATE = 22_050;
const BEAT = 0.5;
/** A chord for each bar, as MIDI notes: Am, F, C, G. */
const CHORDS = [
  [57, 60, 64],
  [53, 57, 60],
  [55, 60, 64],
  [55, 59, 62],
];
const ROOTS = [33, 29, 36, 31];
/** For each eighth of a bar, which of the chord's notes is plucked, counting on into the next octave. */
const ARPEGGIO = [0, 2, 3, 4, 5, 4, 3, 2];

const hertz = (note) => 440 * 2 ** ((note - 69) / 12);
const sine = (turns) => Math.sin(2 * Math.PI * turns);
/** A quick rise, so that no note starts with a click, and then a decay. */
const envelope = (t, decay) => (1 - Math.exp(-t / 0.002)) * Math.exp(-t / decay);

/** Its pitch falls from 150 Hz to 45. */
const kick = (t) => envelope(t, 0.11) * sine(45 * t + 105 * 0.03 * (1 - Math.exp(-t / 0.03)));
const bass = (note) => (t) =>
  envelope(t, 0.2) * (sine(hertz(note) * t) + 0.4 * sine(2 * hertz(note) * t));
/** Frequency modulation that dies away, as a struck tine's overtones do. */
const pluck = (note) => (t) =>
  envelope(t, 0.22) *
  sine(hertz(note) * t + 0.25 * Math.exp(-t / 0.08) * sine(2 * hertz(note) * t));
/** High partials with no common pitch. */
const cymbal = (t) =>
  envelope(t, 0.035) *
  [5231, 6173, 7019, 8221, 9137, 10_061].reduce(
    (sum, f) => sum + sine(f * t + sine(0.37 * f * t)),
    0,
  );

/** The chords, `rounds` times over, as a WAV file. What rings on past the end comes in at the start if it `loops`. */
function tuneOf({ rounds, drumsFrom, loops }) {
  const mix = new Float64Array(rounds * CHORDS.length * 4 * BEAT * RATE);
  function play(beat, gain, voice) {
    for (let n = 0, at = Math.round(beat * BEAT * RATE); n < 2 * RATE; n++, at++)
      if (loops || at < mix.length) mix[at % mix.length] += gain * voice(n / RATE);
  }
  for (let bar = 0; bar < rounds * CHORDS.length; bar++) {
    const chord = CHORDS[bar % CHORDS.length];
    const hasDrums = bar >= drumsFrom * CHORDS.length;
    ARPEGGIO.forEach((place, eighth) => {
      const beat = 4 * bar + eighth / 2;
      const note = 12 + chord[place % 3] + 12 * Math.floor(place / 3);
      play(beat, 0.2, pluck(note));
      play(beat + 0.75, 0.05, pluck(note));
      if (eighth % 2 === 1) play(beat, 0.22, bass(12 + ROOTS[bar % ROOTS.length]));
      if (hasDrums) play(beat, ...(eighth % 2 === 0 ? [0.8, kick] : [0.03, cymbal]));
    });
  }
  const peak = mix.reduce((most, sample) => Math.max(most, Math.abs(sample)));
  return wavOf(
    mix.map((sample) => (0.9 * sample) / peak),
    RATE,
  );
}

writeFileSync(fromRoot('scenes', 'tune.wav'), tuneOf({ rounds: 1, drumsFrom: 0, loops: true }));
const encoding = '-v error -y -i - -compression_level 12 -bitexact'.split(' ');
execFileSync('ffmpeg', [...encoding, fromRoot('scenes', 'song.flac')], {
  input: tuneOf({ rounds: 3, drumsFrom: 1, loops: false }),
});
