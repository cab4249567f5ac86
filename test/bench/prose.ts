const SYLLABLES = [...'bdfgklmnprst'].flatMap((consonant) => [...'aeiou'].map((vowel) => consonant + vowel))

/** Endless made-up messages of about 20 words, whose frequencies fall off as a language's do. Every tenth is in Han characters. */
export function* sentences(seed) {
  let state = seed
  const rank = (most) => {
    state = (state * 48_271) % 2_147_483_647
    return Math.floor(most ** (state / 2_147_483_647)) - 1
  }
  const word = (rank) => SYLLABLES[rank % 60] + (rank < 60 ? '' : word(Math.floor(rank / 60) - 1))
  for (let count = 1; ; count++) {
    if (count % 10 === 0)
      yield Array.from({ length: 40 }, () => String.fromCodePoint(0x4e00 + rank(3000))).join('')
    else
      yield Array.from({ length: 20 }, (_, i) => (i === 3 ? `**${word(rank(50_000))}**` : word(rank(50_000))))
        .join(' ')
        .replace(/\*\*/g, count % 3 ? '' : '**')
  }
}

/** Posts 25 at a time, over connections that are kept. */
export async function postMany(wave, writers, count, prose) {
  const post = async (_, i) => {
    const response = await fetch(`${wave.server.url}/api/${wave.path}/messages`, {
      method: 'POST',
      headers: { Authorization: `Bearer ${writers[i % writers.length].token}` },
      body: JSON.stringify({ text: prose.next().value }),
    })
    if (response.status !== 201) throw new Error(await response.text())
    return response.json()
  }
  const messages = []
  while (messages.length < count)
    messages.push(...(await Promise.all(Array.from({ length: Math.min(25, count - messages.length) }, post))))
  return messages
}
