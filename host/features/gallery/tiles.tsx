import type { VNode } from 'preact'
import type { GadgetInfo } from '../../../protocol/routes/gadgets.ts'
import { hasIconAsPicture } from '../../frames/formats/index.ts'
import { formatTime } from '../../ui/wording.ts'

export function Picture({ gadget }: { gadget: GadgetInfo }): VNode {
  const { picture, title } = gadget
  if (picture)
    return (
      <img
        class={hasIconAsPicture(gadget) ? 'picture icon' : 'picture'}
        src={picture}
        alt=""
        loading="lazy"
      />
    )
  return (
    <span class="picture" aria-hidden="true">
      {[...title][0]}
    </span>
  )
}

interface TileProps {
  gadget: GadgetInfo
  disabled?: boolean
  onChoose(gadget: GadgetInfo): void
}

export function Tile({ gadget, disabled, onChoose }: TileProps): VNode {
  return (
    <button type="button" class="tile" disabled={disabled} onClick={() => onChoose(gadget)}>
      <Picture gadget={gadget} />
      <span>
        <bdi>{gadget.title}</bdi> <span class="hint">{gadget.description}</span>{' '}
        {gadget.keptAt && <span class="hint">Added {formatTime(gadget.keptAt)}</span>}
      </span>
    </button>
  )
}
