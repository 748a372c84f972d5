// Between a map's kilometres and longitude and latitude: equal_area() of positions.py, both ways.
"use strict";
{
  const { element } = shocknet;
  const DEGREE = Math.PI / 180;
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const onSphere = (longitude, latitude) => {
    const across = Math.cos(latitude * DEGREE);
    return [across * Math.cos(longitude * DEGREE), across * Math.sin(longitude * DEGREE), Math.sin(latitude * DEGREE)];
  };

  shocknet.Globe = class {
    // `data` is Globe.for_page() of globe.py.
    constructor(data) {
      const [longitude, latitude] = data.centre;
      Object.assign(this, { data, up: onSphere(longitude, latitude), east: onSphere(longitude + 90, 0), north: onSphere(longitude, latitude + 90) });
    }

    toMap(longitude, latitude) {
      const { radius, origin } = this.data, direction = onSphere(longitude, latitude);
      const stretch = radius * Math.sqrt(2 / Math.max(1 + dot(direction, this.up), 1e-12));
      return [stretch * dot(direction, this.east) - origin[0], stretch * dot(direction, this.north) - origin[1]];
    }

    // Null beyond the rim of the Earth.
    toDegrees(x, y) {
      const { radius, origin } = this.data, across = (x + origin[0]) / radius, along = (y + origin[1]) / radius;
      const squared = across ** 2 + along ** 2, shrink = Math.sqrt(1 - squared / 4);
      if (squared >= 4) return null;
      const [a, b, c] = this.up.map((up, i) => up * (1 - squared / 2) + shrink * (across * this.east[i] + along * this.north[i]));
      return [Math.atan2(b, a) / DEGREE, Math.atan2(c, Math.hypot(a, b)) / DEGREE];
    }

    // Null for a node without coordinates of its own.
    ofNode(node) {
      const { longitudes, latitudes, stepsADegree } = this.data, latitude = latitudes[node] / stepsADegree;
      return Math.abs(latitude) <= 90 ? [longitudes[node] / stepsADegree, latitude] : null;
    }
  };

  // A place's lines in a panel, as pairs of a name and a value. None if `degrees` is null.
  shocknet.degreeFacts = (degrees) => {
    if (!degrees) return [];
    const [longitude, latitude] = degrees.map((value) => value.toFixed(6));
    const href = `https://www.openstreetmap.org/?mlat=${latitude}&mlon=${longitude}#map=17/${latitude}/${longitude}`;
    return [["Longitude", longitude], ["Latitude", latitude], ["See it on", element("a", { href, target: "_blank", rel: "noreferrer" }, "OpenStreetMap")]];
  };
}
