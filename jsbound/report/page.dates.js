// Times as dates, where the shop has a calendar. It follows page.js in one script.
// Work goes on in stretches, each from a time and a date. A date is a count of milliseconds.

const calendar = data.calendar;
const [MINUTE, HOUR, DAY] = [6e4, 36e5, 864e5];
const STEPS = [1e3, 1e4, MINUTE, 5 * MINUTE, 15 * MINUTE, 30 * MINUTE, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, DAY];
const MONDAY = 4 * DAY;

/** The index of the last value that passes a test which only a first part of them do, or else 0. */
function lastThat(values, passes) {
  let [low, high] = [0, values.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (passes(values[middle])) low = middle;
    else high = middle;
  }
  return low;
}

/** Where work pauses, an end lies before the pause, and a start after it. */
function dateOf(time, isEnd) {
  const at = lastThat(calendar.times, (from) => (isEnd ? from < time : from <= time));
  return Math.round(calendar.dates[at] + (time - calendar.times[at]) * calendar.milliseconds);
}

function timeOf(date) {
  const at = lastThat(calendar.dates, (from) => from <= date);
  const time = calendar.times[at] + Math.max(date - calendar.dates[at], 0) / calendar.milliseconds;
  return Math.min(time, calendar.times[at + 1] ?? Infinity);
}

const clockText = (date) => new Date(date).toISOString().slice(11, 19).replace(/:00$/, "");
const weekdayText = (date) => new Date(date).toUTCString().slice(0, 3);
const dayText = (date) => `${weekdayText(date)} ${new Date(date).toUTCString().slice(5, 11).replace(/^0/, "")}`;

function when(time, isEnd = false) {
  if (!calendar) return time;
  const date = dateOf(+time, isEnd);
  return `${weekdayText(date)} ${new Date(date).toISOString().slice(0, 10)} ${clockText(date)}`;
}

const howLong = (time) => (calendar ? `${time} ${time === "1" ? calendar.unit.slice(0, -1) : calendar.unit}` : time);

/** The marks of the axis, as a time, a label, and whether a day begins there. */
function axisMarks(from, to, pixels) {
  if (!calendar) return roundNumbers(from, to, Math.ceil(pixels / 110)).map((time) => [time, time, false]);
  const [first, last, room] = [dateOf(from), dateOf(to, true), ((to - from) * 72) / pixels];
  const rough = room * calendar.milliseconds;
  const marks = [];
  function add(date, isDay) {
    const time = timeOf(date);
    if (time < from || time > to || marks.some(([other]) => Math.abs(other - time) < room * (isDay ? 1 : 0.8))) return;
    const shown = dateOf(time);
    if (isDay) marks.push([time, last - first > 300 * DAY ? when(time).slice(4, 14) : dayText(shown), true]);
    else if (shown === date) marks.push([time, clockText(date), false]);
  }
  // Days come first, and times of day get the room that is left.
  const days = rough > 2 * DAY ? 7 * DAY * Math.ceil(rough / (7 * DAY)) : DAY;
  for (let date = first - ((((first - MONDAY) % days) + days) % days); date <= last; date += days) add(date, true);
  const step = STEPS.find((each) => each >= rough * 0.8) ?? DAY;
  for (let date = Math.ceil(first / step) * step; step < DAY && date <= last; date += step) {
    date = Math.max(date, Math.ceil(dateOf(timeOf(date)) / step) * step); // over a pause at once
    add(date, false);
  }
  return marks;
}
