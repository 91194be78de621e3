// The values of the results: unpacked, combined and interpolated. packing.py packs them.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
let bytes;

async function unpack() {
  const text = atob(document.getElementById("packed").textContent);
  const packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  bytes = new Uint8Array(await new Response(stream).arrayBuffer());
}

function array(entry) {
  if (!entry.values) {
    const { start, count, step } = entry;
    entry.values = new Float32Array(count);
    for (let i = 0, at = start, whole = 0; i < count; i++, at++) {
      const unsigned = bytes[at] | (bytes[at + count] << 8) | (bytes[at + 2 * count] << 16);
      whole += (unsigned >> 1) ^ -(unsigned & 1);
      entry.values[i] = whole * step;
    }
  }
  return entry.values;
}

// As in results/quantities.py and results/wood_armer.py.
function bottom(own, other, twist) {
  twist = Math.abs(twist);
  return Math.max(0, other + twist < 0 ? own - (twist * twist) / other : own + twist);
}
const MOMENTS = ["Mx", "My", "Mxy"];
const DERIVED = {
  M1: [MOMENTS, (x, y, t) => (x + y) / 2 + Math.hypot((x - y) / 2, t)],
  M2: [MOMENTS, (x, y, t) => (x + y) / 2 - Math.hypot((x - y) / 2, t)],
  Mx_bottom: [MOMENTS, (x, y, t) => bottom(x, y, t)],
  My_bottom: [MOMENTS, (x, y, t) => bottom(y, x, t)],
  Mx_top: [MOMENTS, (x, y, t) => -bottom(-x, -y, t)],
  My_top: [MOMENTS, (x, y, t) => -bottom(-y, -x, t)],
  Q: [["Qx", "Qy"], (x, y) => Math.hypot(x, y)],
  von_mises: [
    ["sigma_x", "sigma_y", "tau_xy"],
    (x, y, t) => Math.sqrt(x * x - x * y + y * y + 3 * t * t),
  ],
};

/** A result of a view at every node. */
function nodeValues(view, key) {
  if (Object.hasOwn(DERIVED, key)) {
    const [keys, formula] = DERIVED[key];
    const [a, b, c] = keys.map((one) => nodeValues(view, one));
    return a.map((_, i) => formula(a[i], b[i], c?.[i]));
  }
  let sum;
  for (const [layer, factor] of view.terms) {
    const values = array(data.layers[layer].arrays[key]);
    sum ??= new Float32Array(values.length);
    for (let i = 0; i < sum.length; i++) sum[i] += factor * values[i];
  }
  return sum;
}

/** A result of a view at a place that Grid.locate found. */
function valueAt(view, key, place) {
  if (Object.hasOwn(DERIVED, key)) {
    const [keys, formula] = DERIVED[key];
    return formula(...keys.map((one) => valueAt(view, one, place)));
  }
  const grid = gridOf(view);
  const term = (layer) => grid.interpolate(array(data.layers[layer].arrays[key]), ...place);
  return view.terms.reduce((sum, [layer, factor]) => sum + factor * term(layer), 0);
}

function gridOf(view) {
  const given = data.grids[data.layers[view.terms[0][0]].grid];
  return (given.made ??= new Grid(given));
}

/** Triangles, each with a polynomial through equally spaced nodes. */
class Grid {
  constructor(given) {
    this.given = given;
    for (const name of ["x", "y", "degrees", "numbers"]) this[name] = array(given[name]);
    this.count = this.degrees.length;
    this.starts = new Int32Array(this.count + 1);
    this.degrees.forEach((p, c) => (this.starts[c + 1] = this.starts[c] + ((p + 1) * (p + 2)) / 2));
    this.factors = [0, 1, 2].map(() => new Float64Array(16).fill(1));
  }

  /** For each node, whether a singularity of the field is near. */
  singular(field) {
    return field in this.given.singular ? array(this.given.singular[field]) : [];
  }

  /** The barycentric coordinates of a point in a cell. */
  coordinates(cell, x, y) {
    const [xs, ys, i] = [this.x, this.y, 3 * cell];
    const [ax, ay, bx, by] = [xs[i + 1] - xs[i], ys[i + 1] - ys[i], xs[i + 2] - xs[i], ys[i + 2] - ys[i]];
    const area = ax * by - ay * bx;
    const b = ((x - xs[i]) * by - (y - ys[i]) * bx) / area;
    const c = ((y - ys[i]) * ax - (x - xs[i]) * ay) / area;
    return [1 - b - c, b, c];
  }

  /** A cell and the coordinates in it, or nothing off the plate. */
  locate(x, y) {
    for (let cell = 0; cell < this.count; cell++) {
      const [a, b, c] = this.coordinates(cell, x, y);
      if (Math.min(a, b, c) >= -1e-4) return [cell, a, b, c];
    }
  }

  interpolate(values, cell, a, b, c) {
    const p = this.degrees[cell];
    const lattice = this.given.lattices[p];
    const fa = this.factors[0], fb = this.factors[1], fc = this.factors[2];
    for (let m = 0; m < p; m++) {
      fa[m + 1] = (fa[m] * (p * a - m)) / (m + 1);
      fb[m + 1] = (fb[m] * (p * b - m)) / (m + 1);
      fc[m + 1] = (fc[m] * (p * c - m)) / (m + 1);
    }
    let sum = 0;
    for (let k = 0, at = this.starts[cell]; k < lattice.length; k++, at++) {
      const node = lattice[k];
      sum += fa[node[0]] * fb[node[1]] * fc[node[2]] * values[this.numbers[at]];
    }
    return sum;
  }

  /** Calls visit(node, x, y) for the nodes of one cell after another. */
  forNodes(visit) {
    for (let cell = 0; cell < this.count; cell++) {
      const [p, i] = [this.degrees[cell], 3 * cell];
      this.given.lattices[p].forEach(([a, b, c], k) => {
        const along = (v) => (a * v[i] + b * v[i + 1] + c * v[i + 2]) / p;
        visit(this.numbers[this.starts[cell] + k], along(this.x), along(this.y));
      });
    }
  }
}
