// Every stop is already on the page. This only chooses which one shows.
const slider = document.querySelector(".slider");
const weights = slider.querySelector("select");
const threshold = slider.querySelector("input");
const stops = slider.querySelectorAll("dl");

function show() {
  const chosen = weights.selectedIndex * (Number(threshold.max) + 1) + Number(threshold.value);
  stops.forEach((stop, place) => (stop.hidden = place !== chosen));
  threshold.setAttribute("aria-valuetext", stops[chosen].querySelector("dd").textContent);
  for (const plot of slider.nextElementSibling.querySelectorAll("svg")) {
    plot.querySelectorAll(".stop").forEach((ring, place) => ring.classList.toggle("chosen", place === chosen));
  }
}

slider.addEventListener("input", show);
slider.querySelector(".controls").hidden = false;
show();
