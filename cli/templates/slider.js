// Every stop is already on the page. This only chooses which one shows.
const slider = document.querySelector(".slider");
const threshold = slider.querySelector("input");
const stops = slider.querySelectorAll("dl");

function show() {
  const chosen = Number(threshold.value);
  stops.forEach((stop, place) => (stop.hidden = place !== chosen));
  threshold.setAttribute("aria-valuetext", stops[chosen].querySelector("dd").textContent);
}

slider.addEventListener("input", show);
slider.querySelector(".controls").hidden = false;
show();
