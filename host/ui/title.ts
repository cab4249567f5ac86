import { useEffect } from 'preact/hooks'

/** Sets the tab's title, with the unread count in front, for as long as the component is shown. */
export function useTitle(title: string | undefined, unread: number): void {
  useEffect(() => {
    document.title = `${unread > 0 ? `(${unread}) ` : ''}${title ? `${title} · ` : ''}Wavehost`
    return () => {
      document.title = 'Wavehost'
    }
  }, [title, unread])
}
