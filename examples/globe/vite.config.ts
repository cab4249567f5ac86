import { defineConfig } from 'vite'
import { cesiumFiles } from './cesium-files.ts'

export default defineConfig({
  plugins: [cesiumFiles()],
  // A linked wavehost would otherwise bring the Preact of its own checkout, and hooks need a single one.
  resolve: { dedupe: ['preact'] },
  build: { license: { fileName: 'LICENSES.md' }, chunkSizeWarningLimit: 5000 },
})
