/** The avatar of someone with no picture: their name's first letter or digit, on a colour derived from their id. */
export function monogramOf({ id, name }: { id: string; name: string }): { initial: string; colour: string } {
  let hue = 0
  for (const character of id) hue = (hue * 31 + character.charCodeAt(0)) % 359
  return {
    initial: /[\p{L}\p{N}]\p{M}{0,2}/u.exec(name)?.[0].toUpperCase() ?? '?',
    colour: `hsl(${hue},48%,38%)`,
  }
}
