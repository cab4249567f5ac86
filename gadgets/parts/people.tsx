// Components for showing people, shared by the built-in gadgets. Each gadget bundles its own copy.
import type { VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { Gadget, Participant } from 'wavehost/sdk'

export function isEditor({ viewer: { role } }: Gadget): boolean {
  return role === 'editor' || role === 'owner'
}

let hasBeenDrawn = false

/** Each image costs a slow phone 15 ms, so the gadget's first render uses placeholders. */
export function Avatar({ person, size = 28 }: { person: Participant; size?: number }): VNode {
  const [isShown, setShown] = useState(hasBeenDrawn)
  useEffect(() => {
    hasBeenDrawn = true
    setShown(true)
  }, [])
  if (!isShown) return <span class="avatar" style={{ display: 'inline-block', width: size, height: size }} />
  return <img class="avatar" src={person.avatar} alt="" width={size} height={size} loading="lazy" />
}

/** A picture and a name. */
export function Person({ person, size }: { person: Participant; size?: number }): VNode {
  return (
    <>
      <Avatar person={person} size={size} />
      <bdi>{person.name}</bdi>
    </>
  )
}
