import type { FunctionComponent } from 'preact'
import type { Instance } from '../../protocol/outline.ts'
import type { GadgetInfo } from '../../protocol/routes/gadgets.ts'
import type { FrameStatus } from './frame-status.ts'
import type { FrameSource } from './source.ts'

/** Text and a file that a gadget proposes as the start of a message. */
export interface MessageOffer {
  text: string
  file?: File
}

export interface BodyProps {
  format: GadgetFormat
  instance: Instance
  source: FrameSource
  status: FrameStatus
  /** Begins a message. It is given only if the viewer may write one here. */
  onCompose?(offer: MessageOffer): void
}

export interface SettingsProps {
  instance: Instance
  source: FrameSource
  onDone(): void
}

/** All that the page needs to know of one kind of gadget. Each optional member defaults to what an HTML gadget does. */
export interface GadgetFormat {
  /** The files that hold such a gadget, each with the words that name it to someone who uploads one. */
  files: Array<{ name: string; extensions: string[] }>
  /** Whether an instance is of this format. The default format has no such test. */
  matches?(instance: Instance): boolean
  /** The absolute URL at which the frame starts. */
  frameUrl(instance: Instance, source: FrameSource): string

  /** The size of the frame in pixels, until the gadget reports its own. */
  initialSize?(instance: Instance): { height?: number; width?: number } | undefined
  /** How many load events the frame fires for each page that it shows. The default is one. */
  loadsPerPage?: number
  /** A key of the state that the gadget reads only as it starts, so that a change to it restarts the frame. */
  restartKey?: string

  /** What the card shows in place of a plain frame. */
  Body?: FunctionComponent<BodyProps>
  /** The form behind the card's Settings button, for an instance that has settings. */
  settingsFormOf?(instance: Instance): FunctionComponent<SettingsProps> | undefined
  /** The URL of the icon in the card's header. */
  iconOf?(instance: Instance): string | undefined
  /** Whether a package's picture in the gallery is an icon, which is shown whole and not cropped. */
  hasIconAsPicture?(gadget: GadgetInfo): boolean
  /** Set for gadgets written for other hosts, many of which throw an exception and then work. */
  hasHarmlessExceptions?: true
  /** Set if playback cannot restore an earlier state. */
  isAppendOnly?: true
}

/** The server opens the network only to a page whose URL names an instance that has been allowed to use it. */
export function networkParameters(
  instance: Instance,
  source: FrameSource,
): Record<string, string> | undefined {
  return instance.isNetworkOpen ? { waveId: source.waveId, instance: instance.id } : undefined
}
