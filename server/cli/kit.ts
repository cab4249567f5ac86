// The commands for gadget developers. Their code is loaded only when one runs, so that `serve` pays nothing for it.
import { fileURLToPath } from 'node:url'
import { Command, InvalidArgumentError, Option } from 'commander'
import { parseOrigins, parsePort, parseUrl } from '../base/settings.ts'
import { untilSignalled } from './signals.ts'

const GADGET = 'the gadget’s folder, or its .html, .xml, .zip or .xdc file'

function checked<T>(parse: (text: string) => T | undefined, expected: string): (text: string) => T {
  return (text) => {
    const value = parse(text.trim())
    if (value === undefined) throw new InvalidArgumentError(`It must be ${expected}.`)
    return value
  }
}

function commandOnGadget(name: string, description: string): Command {
  return new Command(name)
    .description(description)
    .argument('[dir]', GADGET, '.')
    .option('--entry <path>', 'the page or XML file to start at, where there are several')
}

export function kitCommands(assetsUrl: URL): Command[] {
  const assets = fileURLToPath(assetsUrl)
  return [
    new Command('new')
      .description('make a gadget that works, with a test')
      .argument('<dir>', 'a folder that is empty, or does not exist yet')
      .addOption(
        new Option('--template <name>', 'one HTML file, or TypeScript with Preact')
          .choices(['html', 'preact'])
          .default('html'),
      )
      .action(async (folder, { template }) => {
        const { scaffold } = await import('../kit/scaffold.ts')
        console.log(await scaffold(folder, template, assets))
      }),

    commandOnGadget('dev', 'try a gadget as several people at once, and reload it as it is edited')
      .option(
        '--port <number>',
        'the port to listen on, or 0 for any free one',
        checked(parsePort, 'a number from 0 to 65535'),
        3100,
      )
      .option(
        '--allow-origin <origins>',
        'sites that the server may fetch from for an XML gadget',
        checked(parseOrigins, 'origins such as https://example.org, or *'),
      )
      .action(async (path, { entry, port, allowOrigin = [] }) => {
        const { startSimulator } = await import('../kit/simulator.ts')
        const signalled = untilSignalled()
        const simulator = await startSimulator({ path, entry }, { port, allowedOrigins: allowOrigin, assets })
        console.log(
          `The simulator is listening on http://127.0.0.1:${simulator.port}\nData is thrown away when it stops.`,
        )
        await signalled
        await simulator.stop()
      }),

    commandOnGadget('pack', 'build a gadget, check it, and write it as a zip')
      .option(
        '--out <file>',
        'the .zip or .xdc file to write (default: gadget.zip, or app.xdc for a webxdc app)',
      )
      .action(async (path, { entry, out }) => {
        const { packTo } = await import('../kit/pack.ts')
        console.log(await packTo(out, { path, entry }))
      }),

    commandOnGadget('publish', 'pack a gadget and upload it to a server')
      .addOption(
        new Option('--server <url>', 'the server’s address')
          .env('WAVEHOST_SERVER')
          .argParser(checked(parseUrl, 'a URL that starts with http:// or https://'))
          .makeOptionMandatory(),
      )
      .addOption(
        new Option('--token <token>', 'whose gallery it goes into (default: a new guest’s)').env(
          'WAVEHOST_TOKEN',
        ),
      )
      .action(async (path, { entry, server, token }) => {
        const { publish } = await import('../kit/publish.ts')
        console.log(await publish({ path, entry }, server, token))
      }),
  ]
}
