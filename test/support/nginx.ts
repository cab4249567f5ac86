import { execFileSync } from 'node:child_process'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { ROOT, scratchFolder } from './folders.ts'
import { plainRequest } from './network.ts'
import { launch } from './server.ts'
import { findProgram, freePort } from './services.ts'

const OPENSSL_ARGUMENTS =
  'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout privkey.pem -out fullchain.pem -days 1 ' +
  '-subj /CN=party.test -addext subjectAltName=DNS:party.test,IP:127.0.0.1'

/** Starts nginx on deploy/nginx.conf, changed only in its ports, its server name and its path. */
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
  // As one process, it leaves no workers behind when it is killed.
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
     http { access_log off; ${temporary.join(' ')} include site.conf; }`,
  )
  const command = [findProgram('nginx'), '-p', folder, '-c', join(folder, 'nginx.conf')]
  execFileSync(command[0], [...command.slice(1), '-t', '-q'])
  launch(command)
  const plainUrl = `http://127.0.0.1:${plainPort}`
  await expect.poll(() => plainRequest(plainUrl)).toMatchObject({ status: 301 })

  const ca = readFileSync(join(includes, 'fullchain.pem'))
  return {
    request: (path, headers = {}, options = {}) =>
      plainRequest(`https://127.0.0.1:${port}${pathname}/${path}`, headers, { ca, ...options }),
  }
}
