import { type Request, Router } from 'express'
import { z } from 'zod'
import { REVEALS, type Round, sealedKeyOf } from '../../../protocol/rounds.ts'
import { type Member, memberOf, memberWithBody } from '../../http/caller.ts'
import type { Services } from '../../http/services.ts'
import { changePrivateState } from '../state/routes.ts'
import type { Seat } from './rounds.ts'

const ROUNDS = '/waves/:wave/gadgets/:instance/rounds'
const reveal = z.enum(REVEALS)

function show({ tally, answers, ...round }: Round): object {
  return {
    ...round,
    tally: tally && Object.fromEntries(tally),
    answers: answers && Object.fromEntries(answers),
  }
}

export const roundTerms = z.strictObject({ reveal, mostChoices: z.int().min(1).optional() })
export const sealedAnswer = z.object({ reveal, choices: z.array(z.string()).nullable() })

/** Sealed rounds. Pages answer through their private state, which waits on the device while it is offline. */
export function roundRoutes(services: Services): Router {
  const { store, rooms, rounds } = services
  const router = Router()

  const seated = <Result>(
    { waveId, id }: Member,
    request: Request<{ instance: string }>,
    work: (seat: Seat) => Promise<Result>,
  ): Promise<Result> =>
    rooms.use(waveId, (room) =>
      work({ room, instanceId: room.roster.instance(request.params.instance).id, participantId: id }),
    )

  router.get(ROUNDS, async (request, response) => {
    await seated(await memberOf(services, request, 'viewer'), request, async (seat) => {
      const personal = await store.privateStates.read({ ...seat, waveId: seat.room.waveId })
      response.json({ items: rounds.of(seat, personal).map(show) })
    })
  })

  router.post(ROUNDS, async (request, response) => {
    const member = await memberWithBody(services, request, 'editor', roundTerms)
    response
      .status(201)
      .json({ number: await seated(member, request, (seat) => rounds.open(seat, member.body)) })
  })

  router.put(`${ROUNDS}/:number/answer`, async (request, response) => {
    const { body, ...member } = await memberWithBody(services, request, 'contributor', sealedAnswer)
    await seated(member, request, async (seat) => {
      // The key names the round, and is refused unless that is the open one.
      const key = sealedKeyOf({ number: Number(request.params.number), reveal: body.reveal })
      await changePrivateState(services, seat, [[key, body.choices && JSON.stringify(body.choices)]])
    })
    response.sendStatus(204)
  })

  router.post(`${ROUNDS}/:number/close`, async (request, response) => {
    const member = await memberOf(services, request, 'editor')
    await seated(member, request, (seat) => rounds.close(seat, Number(request.params.number)))
    response.sendStatus(204)
  })

  return router
}
