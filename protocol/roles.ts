import { Refusal } from './refusal.ts'

/** From least to most: each role may do all that the ones before it may. */
export const ROLES = ['viewer', 'contributor', 'editor', 'owner'] as const

export type Role = (typeof ROLES)[number]

export function atLeast(role: Role, needed: Role): boolean {
  return ROLES.indexOf(role) >= ROLES.indexOf(needed)
}

export function checkRole(role: Role, needed: Role): void {
  if (!atLeast(role, needed))
    throw new Refusal('forbidden', `That needs the role ${needed}, and yours is ${role}.`)
}
