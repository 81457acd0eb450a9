import { applyTheme, startAppearance } from "./appearance.js";
import { startCounts } from "./counts.js";
import { startEditor } from "./editor.js";
import { startFiles } from "./files.js";
import { startGlossary } from "./glossary.js";
import { startLessons } from "./lessons.js";
import { startSharing } from "./sharing.js";
import { startBindings } from "./bindings.js";
import { startComparing } from "./comparing.js";
import { pageReady } from "./dom.js";
import { startEquilibria } from "./equilibria.js";
import { startExplore } from "./explore.js";
import { startFrames } from "./frames.js";
import { currentLink, openLink, startNavigation } from "./navigation.js";
import { startBifurcations } from "./bifurcations.js";
import { startOutcomes } from "./outcomes.js";
import { startPapers } from "./papers.js";
import { startTabs } from "./tabs.js";
import { startTicks } from "./ticks.js";
import { startSliders } from "./sliders.js";

applyTheme();

const ready = pageReady().then(() => {
  startFrames();
  startNavigation();
  startTabs();
  startAppearance();
  startBindings();
  startSliders();
  startComparing();
  startExplore();
  startEquilibria();
  startTicks();
  startBifurcations();
  startOutcomes();
  startPapers();
  startLessons();
  startSharing();
  startEditor();
  startCounts();
  startFiles();
  startGlossary();
});

// The link is opened while Dash is still drawing the page's frame.
openLink(currentLink(), { replace: true, ready });
