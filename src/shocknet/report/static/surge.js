"use strict";
shocknet.drawChart(document.getElementById("series"), shocknet.data.series);
