// Hocuspocus with its defaults and no extensions, so it keeps documents in memory only.
import { Server } from '@hocuspocus/server'

await new Server({ address: process.env.HOST, port: Number(process.env.PORT), quiet: true }).listen()
console.log('running')
