// The answers of the HTTP API that the page reads. Times are ISO 8601.
import type { Role } from './roles.ts'

export interface WaveSummary {
  id: string
  title: string
  role: Role
  participantCount: number
  joinedAt: string
}

export interface Invite {
  code: string
  url: string
  role: Role
  expiresAt: string | null
}

export interface InvitePreview {
  title: string
  role: Role
  invitedBy: string
}

export interface Device {
  id: string
  label: string
  signedInAt: string
  current: boolean
}

export interface DeviceLink {
  code: string
  url: string
  expiresAt: string
}

/** One of the gadgets in a zip that holds several. The refusal of such a zip lists them as `entries`. */
export interface EntryChoice {
  entry: string
  title: string
}
