// The loads of a recording, as player.py packs them: each place's changes from frame to frame.
"use strict";
shocknet.Film = class {
  static async unpack(data) {
    const stream = new Blob([data.loads]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new this(data, await new Response(stream).arrayBuffer());
  }

  constructor(data, buffer) {
    const { times, nodes, highest, levels, scale } = data;
    const count = (this.frameCount = times.length);
    this.nodeLevels = new Uint16Array(buffer, 0, nodes.length * count);
    this.edgeLevels = new Uint8Array(buffer, this.nodeLevels.byteLength);
    for (const values of [this.nodeLevels, this.edgeLevels]) {
      for (let start = 0; start < values.length; start += count) {
        for (let i = start + 1; i < start + count; i++) values[i] += values[i - 1];
      }
    }
    this.rowOf = new Map(Array.from(nodes, (node, row) => [node, row]));
    this.loadOfLevel = (level, most) => highest * (level / most) ** 2;
    this.nodeLoadAt = (row, frame) => this.loadOfLevel(this.nodeLevels[row * count + frame], levels.node);
    this.shadeOf = (load) => Math.round(shocknet.fractionOf(load, scale) * (scale.shades.length - 1));
    this.edgeShades = Int8Array.from({ length: levels.edge + 1 }, (_, level) =>
      level ? this.shadeOf(this.loadOfLevel(level, levels.edge)) : -1);
  }

  // -1 where there is no wave.
  stretchShade(stretch, frame) {
    return this.edgeShades[this.edgeLevels[stretch * this.frameCount + frame]];
  }

  // By frame, or null for a node that the recording leaves out.
  history(node) {
    const row = this.rowOf.get(node);
    return row === undefined ? null : Array.from({ length: this.frameCount }, (_, frame) => this.nodeLoadAt(row, frame));
  }

  // By frame.
  nodesAbove(load) {
    return Array.from({ length: this.frameCount }, (_, frame) => {
      let count = 0;
      for (let row = 0; row < this.rowOf.size; row++) count += this.nodeLoadAt(row, frame) > load;
      return count;
    });
  }

  // By frame.
  highestNodeLoads() {
    return Array.from({ length: this.frameCount }, (_, frame) => {
      let highest = 0;
      for (let row = 0; row < this.rowOf.size; row++) highest = Math.max(highest, this.nodeLoadAt(row, frame));
      return highest;
    });
  }
};
