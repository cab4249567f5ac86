import type { ComponentChildren, VNode } from 'preact'
import type { Loaded } from './async.ts'
import { Link } from './navigation.tsx'

export function Waiting({ children }: { children: ComponentChildren }): VNode {
  return (
    <p class="waiting" role="status">
      {children}
    </p>
  )
}

/** An error message, with at most one button. Without text it shows nothing. */
export function Banner(props: {
  children: ComponentChildren
  action?: string
  onAction?(): void
}): VNode | null {
  if (!props.children) return null
  return (
    <div class="banner" role="alert">
      <p>{props.children}</p>
      {props.action && (
        <button type="button" onClick={props.onAction}>
          {props.action}
        </button>
      )}
    </div>
  )
}

/** Stands in for something that is still loading, or failed to. */
export function NotLoaded({ loaded }: { loaded: Loaded<unknown> }): VNode {
  if (!loaded.error) return <Waiting>Loading…</Waiting>
  if (loaded.isFinal)
    return (
      <>
        <Banner>{loaded.error}</Banner>
        <Link to="./">Go to the home page</Link>
      </>
    )
  return (
    <Banner action="Try again" onAction={loaded.reload}>
      {loaded.error}
    </Banner>
  )
}

export function ErrorPage({
  title,
  action,
  children,
}: {
  title: string
  action?: VNode
  children: ComponentChildren
}): VNode {
  return (
    <section class="card panel">
      <h1>{title}</h1>
      <p>{children}</p>
      {action}
      <Link to="./">Go to the home page</Link>
    </section>
  )
}
