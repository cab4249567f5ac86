import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { ROOT, scratchFolder } from './folders.ts'
import { plainRequest } from './network.ts'
import { findProgram, freePort } from './services.ts'

const OPENSSL_ARGUMENTS =
  'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout privkey.pem -out fullchain.pem -days 1 ' +
  '-subj /CN=party.test -addext subjectAltName=DNS:party.test,IP:127.0.0.1'

/** Runs the guide's command that raises nginx's limits, on another main file. */
function raiseLimits(file) {
  const guide = readFileSync(join(ROOT, 'docs', 'operating.md'), 'utf8')
  const [command] = /^sed -i .*?(?= \/etc\/nginx\/nginx.conf$)/ms.exec(guide)
  execFileSync('sh', ['-c', `${command} "$0"`, file])
}

/**
 * Starts nginx on deploy/nginx.conf, changed only in its ports, its server name and its path. It has one worker, and
 * the limits of Debian and systemd as the guide leaves them.
 */
export async function startNginx(publicUrl, nodes) {
  const { port, hostname, pathname } = new URL(publicUrl)
  const folder = scratchFolder()
  const plainPort = await freePort()
  const includes = join(folder, 'wavehost')
  mkdirSync(includes)
  execFileSync(findProgram('openssl'), OPENSSL_ARGUMENTS.split(' '), { cwd: includes, stdio: 'ignore' })
  writeFileSync(
    join(includes, 'nodes.conf'),
    nodes.map((node) => `server 127.0.0.1:${node.port};\n`).join(''),
  )
  writeFileSync(
    join(folder, 'site.conf'),
    readFileSync(join(ROOT, 'deploy', 'nginx.conf'), 'utf8')
      .replace('listen 80', `listen 127.0.0.1:${plainPort}`)
      .replace('listen 443', `listen 127.0.0.1:${port}`)
      .replaceAll('waves.example.org', hostname)
      .replace('location / ', `location ${pathname}/ `),
  )
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${name};`,
  )
  const main = join(folder, 'nginx.conf')
  writeFileSync(
    main,
    `daemon off; worker_processes 1; pid nginx.pid; error_log stderr;\nevents {\n\tworker_connections 768;\n}
     http { access_log off; ${temporary.join(' ')} include site.conf; }`,
  )
  raiseLimits(main)
  const command = [findProgram('nginx'), '-p', folder, '-c', main]
  execFileSync(command[0], [...command.slice(1), '-t', '-q'])
  const master = spawn('sh', ['-c', 'ulimit -Sn 1024 && exec "$@"', 'sh', ...command], { stdio: 'ignore' })
  const exited = once(master, 'exit')
  // SIGKILL would leave its worker behind.
  onTestFinished(async () => {
    master.kill('SIGTERM')
    await exited
  })
  const plainUrl = `http://127.0.0.1:${plainPort}`
  await expect.poll(() => plainRequest(plainUrl)).toMatchObject({ status: 301 })

  const ca = readFileSync(join(includes, 'fullchain.pem'))
  return {
    ca,
    request: (path, headers = {}, options = {}) =>
      plainRequest(`https://127.0.0.1:${port}${pathname}/${path}`, headers, { ca, ...options }),
  }
}
