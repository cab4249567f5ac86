import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Robot, RobotCredentials } from '../../../protocol/routes/robots.ts'
import { api, itemsOf } from '../../client/api.ts'
import { useAction, useLoaded } from '../../ui/async.ts'
import { ConfirmButton } from '../../ui/dialog.tsx'
import { CopyField } from '../../ui/link-box.tsx'
import { Banner, NotLoaded } from '../../ui/states.tsx'
import { formatTime, ROLE_WORDS } from '../../ui/wording.ts'
import { NewRobot, type RobotOptions } from './new-robot.tsx'
import './robots.css'

/** How often the outcomes of deliveries are read again while the dialog is open. */
const REFRESH_MS = 5000

type Issued = RobotCredentials & Pick<Robot, 'id' | 'name'>

function Credentials({ name, token, secret }: Issued): VNode {
  return (
    <section>
      <p role="status">
        Copy {secret ? 'these' : 'this'} for <bdi>{name}</bdi> now. You will not see {secret ? 'them' : 'it'}{' '}
        again.
      </p>
      <CopyField text={token} label="Token" />
      {secret && <CopyField text={secret} label="Webhook secret" />}
    </section>
  )
}

function Deliveries({ url, triedAt, problem, isDisabled }: NonNullable<Robot['webhook']>): VNode {
  const time = triedAt && formatTime(triedAt)
  return (
    <>
      <span class="hint">{url}</span>
      {problem ? (
        <span class="hint failed">
          {isDisabled ? `Turned off ${time}.` : `Failed ${time}, and will be tried again.`} {problem}
        </span>
      ) : (
        <span class="hint">{time ? `Last delivered ${time}` : 'Nothing has been sent yet'}</span>
      )}
    </>
  )
}

export function Robots({ waveId }: { waveId: string }): VNode {
  const [issued, setIssued] = useState<Issued>()
  const loaded = useLoaded(() => itemsOf(api('GET /waves/:wave/robots', { wave: waveId })), REFRESH_MS)
  const enabling = useAction()
  const robots = loaded.value
  if (!robots) return <NotLoaded loaded={loaded} />

  const add = async (options: RobotOptions): Promise<void> => {
    setIssued(await api('POST /waves/:wave/robots', { wave: waveId, body: options }))
    await loaded.reload()
  }
  const renew = async ({ id, name }: Robot): Promise<void> => {
    const credentials = await api('POST /waves/:wave/robots/:robot/credentials', { wave: waveId, robot: id })
    setIssued({ id, name, ...credentials })
  }
  const enable = async ({ id }: Robot): Promise<void> => {
    await api('POST /waves/:wave/robots/:robot/webhook/enable', { wave: waveId, robot: id })
    await loaded.reload()
  }
  const remove = async ({ id }: Robot): Promise<void> => {
    await api('DELETE /waves/:wave/robots/:robot', { wave: waveId, robot: id })
    if (issued?.id === id) setIssued(undefined)
    await loaded.reload()
  }

  return (
    <>
      <p>A robot is a program that takes part in this wave. It can read everything here.</p>
      {robots.length === 0 && <p class="hint">This wave has none.</p>}
      <ul class="rows robots">
        {robots.map((robot) => (
          <li key={robot.id}>
            <div>
              <bdi>{robot.name}</bdi> <span class="tag">{ROLE_WORDS[robot.role].name}</span>
              {robot.webhook && <Deliveries {...robot.webhook} />}
            </div>
            {robot.webhook?.isDisabled && (
              <button
                type="button"
                disabled={enabling.busy}
                onClick={() => enabling.run(() => enable(robot))}
              >
                Turn on again
              </button>
            )}
            <ConfirmButton
              label="Replace token"
              question={`Replace the token of ${robot.name}?`}
              consequence={`The robot stops working until you give it the new token${robot.webhook ? ' and webhook secret' : ''}.`}
              action={() => renew(robot)}
            />
            <ConfirmButton
              label="Remove"
              question={`Remove ${robot.name}?`}
              consequence="Its token stops working, and it is sent nothing more. What it wrote stays."
              action={() => remove(robot)}
            />
          </li>
        ))}
      </ul>
      <Banner>{enabling.error}</Banner>
      {issued && <Credentials key={issued.token} {...issued} />}
      <h3>Add a robot</h3>
      <NewRobot onAdd={add} />
    </>
  )
}
