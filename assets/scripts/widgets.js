// The components that components/kit/library.py declares.
export { Action } from "./kit/action.js";
export { Field } from "./kit/field.js";
export { Follow, Shown } from "./kit/follow.js";
export { SizeSlider } from "./kit/size.js";
export { Slider } from "./kit/slider.js";
export { Stage } from "./kit/stage.js";
export { Arrival, Findings, Live, Markup } from "./kit/text.js";
export { Job, Progress } from "./lanes/jobs.js";
export { Plot } from "./plot/widget.js";
export { Address, Dialog } from "./shell/navigation.js";
export { Files, Kept } from "./shell/storage.js";
