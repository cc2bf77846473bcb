/* global html, svg, figure, withUnit */
/* exported drawSeries */

const BAR_PITCH = 10;
const CHART_HEIGHT = 100;

/** Draws a bar for the traffic of each matrix, and marks the worst one: of the failure, or of all. */
function drawSeries(section, plan, verdict, failure) {
  const { matrices } = plan;
  if (!matrices.length) return;
  const worstName = failure ? failure.matrix : verdict.worstMatrix;
  const bandwidth = (matrix) => withUnit(figure(matrix.bandwidth), plan.units.bandwidth);
  const most = matrices.reduce((top, matrix) => Math.max(top, matrix.bandwidth), 0);
  const bar = (matrix, position) => {
    const height = (CHART_HEIGHT * matrix.bandwidth) / most;
    const box = { x: BAR_PITCH * position, y: CHART_HEIGHT - height, width: BAR_PITCH - 1, height };
    const tip = svg("title", {}, `${matrix.name}: ${bandwidth(matrix)}`);
    return svg("rect", { ...box, class: matrix.name === worstName ? "worst" : undefined }, tip);
  };
  const worst = matrices.find((matrix) => matrix.name === worstName);
  const subject = failure ? `When ${failure.name} fails, the worst matrix` : "The worst matrix";
  const frame = {
    "viewBox": `0 0 ${BAR_PITCH * matrices.length} ${CHART_HEIGHT}`,
    "preserveAspectRatio": "none",
    "role": "img",
    "aria-label": `The traffic of each matrix, up to ${withUnit(figure(most), plan.units.bandwidth)}`,
  };
  const sentence = worst
    ? `${subject} is ${worst.name}, with ${bandwidth(worst)} in all.`
    : "This network is sized for each demand's peak.";
  section.style.setProperty("--bars", matrices.length);
  section.replaceChildren(
    html("h2", {}, `The traffic in each of ${figure(matrices.length)} matrices`),
    html("p", {}, sentence),
    svg("svg", frame, matrices.map(bar)),
    html("div", { class: "ends soft" }, html("span", {}, matrices[0].name), html("span", {}, matrices.at(-1).name)));
}
