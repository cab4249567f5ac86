// Having this file makes `wavehost dev` and `wavehost pack` build the gadget with Vite.
export default {}
