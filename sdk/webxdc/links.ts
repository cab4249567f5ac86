import { toPackageUrl } from '../../protocol/formats/webxdc/urls.ts'
import type { Channel } from '../core/channel.ts'

/** Opens links to the app's own pages in its frame. External links go to the host, which asks before opening them. */
export function interceptAppLinks(channel: Channel, root: string): void {
  function follow(href: string): void {
    const url = new URL(toPackageUrl(href, root, document.baseURI), document.baseURI)
    if (url.host === location.host && url.pathname.startsWith(root)) location.assign(url)
    else channel.send({ type: 'link', text: url.href })
  }

  function onClick(event: Event, link: HTMLAnchorElement): void {
    const href = link.getAttribute('href')
    if (event.defaultPrevented || href === null || /^\s*javascript:/i.test(href)) return
    const isPlain =
      link.pathname?.startsWith(root) && /^(_self)?$/.test(link.target) && !link.hasAttribute('download')
    if (isPlain) return
    event.preventDefault()
    if (link.hasAttribute('download')) void offerDownload(link)
    else follow(href)
  }

  /** The sandbox allows no downloads, so the file is offered on the card, as one from `sendToChat` is. */
  async function offerDownload({ href, download, pathname }: HTMLAnchorElement): Promise<void> {
    const blob = await (await window.fetch(href)).blob()
    const name = download || (href.startsWith('http') && pathname.replace(/.*\//, '')) || 'download'
    const file = new File([blob], name, { type: blob.type })
    channel.send({ type: 'app', request: { type: 'sendToChat', text: '', file } })
  }

  // Uses `composedPath`, since the link may be inside a shadow root.
  addEventListener('click', (event) => {
    const link = event.composedPath().find((node) => (node as Element).matches?.('a[href], area[href]'))
    if (link) onClick(event, link as HTMLAnchorElement)
  })
  // A click on a link that is not in the page never reaches the window.
  const { click } = HTMLElement.prototype
  HTMLAnchorElement.prototype.click = function () {
    if (!this.isConnected) this.addEventListener('click', (event) => onClick(event, this), { once: true })
    click.call(this)
  }
  window.open = (url) => {
    if (url) follow(String(url))
    return null
  }
}
