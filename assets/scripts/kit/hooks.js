// React, as Dash loads it, and the ways that a widget hears of the scene.
export const { createContext, createElement: h, Fragment, useContext } = window.React;
export const { useEffect, useLayoutEffect, useRef, useState } = window.React;

export const StageContext = createContext(null);
export const useStage = () => useContext(StageContext);
export const useDash = () => window.dash_component_api.useDashContext();
export const propsOf = (id) => window.dash_component_api.getLayout(id)?.props;
export const same = (a, b) => a === b || JSON.stringify(a) === JSON.stringify(b);

/** Draw again whenever `read(stage)` changes, which in a drag can be at every refresh. */
export function useWatch(read, stage = useStage()) {
  return window.React.useSyncExternalStore(stage.subscribe, () => read(stage));
}

/** The data of a Dash store. */
export const useStored = (id) => useDash().useSelector(() => id && propsOf(id)?.data);

/** Native listeners, which always call the handlers of the latest render. */
export function useEvents(target, handlers) {
  const latest = useRef();
  latest.current = handlers;
  useEffect(() => {
    const listening = new AbortController();
    for (const type of Object.keys(latest.current)) {
      const handle = (event) => latest.current[type](event);
      (target.current ?? target).addEventListener(type, handle, { signal: listening.signal });
    }
    return () => listening.abort();
  }, [target]);
}
