// Draw shapes on a canvas: fast enough to follow the hand.
import { colour, DASHES, FONT, magnification } from "./theme.js";

function trace(context, { pixels, dots }) {
  context.beginPath();
  let lifted = true;
  for (let i = 0; i < pixels.length; i += 2) {
    const [x, y] = [pixels[i], pixels[i + 1]];
    const gap = Number.isNaN(x + y);
    if (dots) {
      context.moveTo(x + dots, y);
      context.arc(x, y, dots, 0, 2 * Math.PI);
    } else if (!gap) {
      context[lifted ? "moveTo" : "lineTo"](x, y);
    }
    lifted = gap;
  }
}

export function paint(canvas, shapes, view) {
  if (!shapes.length && canvas.hidden) return;
  canvas.hidden = !shapes.length;
  const [width, height] = view.size.map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.clearRect(0, 0, width, height);
  context.save();
  context.scale(devicePixelRatio, devicePixelRatio);
  context.beginPath();
  context.rect(view.box.left, view.box.top, view.box.width, view.box.height);
  context.clip();
  Object.assign(context, { lineJoin: "bevel", textAlign: "center", textBaseline: "middle" });
  for (const shape of shapes) {
    context.globalAlpha = shape.opacity ?? 1;
    if (shape.text) {
      context.font = `${shape.size * magnification()}px ${FONT}`;
      context.fillStyle = colour(shape.colour);
      Object.assign(context, { strokeStyle: colour("surface"), lineWidth: 3 });
      context.setLineDash([]);
      context.strokeText(shape.text, shape.x, shape.y);
      context.fillText(shape.text, shape.x, shape.y);
    } else if (shape.pixels) {
      trace(context, shape);
      if (shape.fill || shape.dots) {
        context.fillStyle = colour(shape.fill ?? shape.colour);
        context.fill();
      }
      if (shape.width) {
        Object.assign(context, { strokeStyle: colour(shape.colour), lineWidth: shape.width });
        context.setLineDash(DASHES[shape.dash] ?? []);
        context.stroke();
      }
    }
  }
  context.restore();
}
