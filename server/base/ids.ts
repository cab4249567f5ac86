import { createHash, randomBytes } from 'node:crypto'

const ALPHABET = '0123456789abcdefghjkmnpqrstvwxyz'

function randomText(length: number): string {
  return Array.from(randomBytes(length), (byte) => ALPHABET[byte % ALPHABET.length]).join('')
}

/** 80 random bits. All ids have the same length, so none is a prefix of another, which write rules rely on. */
export function newId(): string {
  return randomText(16)
}

/** 130 random bits, for tokens and the codes in links. */
export function newSecret(): string {
  return randomText(26)
}

/** Secrets are random and long, so a fast hash with no salt is enough to make a stolen copy useless. */
export function hashSecret(secret: string): string {
  return createHash('sha256').update(secret).digest('hex')
}
