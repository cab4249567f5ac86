// All that Cesium needs to run in a gadget's frame.

/**
 * The frame's origin is opaque, so a worker can start only from a blob: URL, and in Chromium only as a classic
 * script. Cesium's workers are modules. But where the global CESIUM_WORKERS holds a script, Cesium runs that in
 * a classic blob: worker and calls `CesiumWorkers[name]()`. This one imports the real worker from there, and
 * keeps the tasks that come meanwhile.
 */
function workerLoader(folder: string): string {
  return `self.CesiumWorkers = new Proxy({}, {
    get: (_, name) => () => {
      const early = []
      self.onmessage = (event) => early.push(event)
      import(${JSON.stringify(folder)} + name + '.js')
        .then(() => early.forEach((event) => self.onmessage(event)), reportError)
    },
  })`
}

/** Cesium reads these globals when it first needs a file or a worker. */
export function fitCesiumToSandbox(): void {
  const base = new URL('cesium/', document.baseURI).href
  Object.assign(globalThis, { CESIUM_BASE_URL: base, CESIUM_WORKERS: workerLoader(`${base}Workers/`) })
}
