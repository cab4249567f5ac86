import type { ComponentChildren, VNode } from 'preact'
import type { Post } from '../../../protocol/posts.ts'
import type { PeopleDirectory } from '../../client/people-directory.ts'
import { Avatar } from '../../ui/avatar.tsx'
import { KindTag } from '../../ui/kind-tag.tsx'
import { Time } from '../../ui/time.tsx'

interface MessageCardProps {
  post: Pick<Post, 'author' | 'time' | 'editors'>
  directory: PeopleDirectory
  tags?: ComponentChildren
  actions?: ComponentChildren
  children: ComponentChildren
}

function editedBy({ author, editors }: MessageCardProps['post'], directory: PeopleDirectory): string {
  const others = editors.filter((id) => id !== author).map((id) => directory.nameOf(id) ?? 'someone')
  return others.length > 0 ? `edited by ${others.join(', ')}` : 'edited'
}

/** A message with its byline. The author and the editors are recorded by the server, so they cannot be forged. */
export function MessageCard({ post, directory, tags, actions, children }: MessageCardProps): VNode {
  const author = directory.person(post.author)
  return (
    <article class="card message" aria-label={`Message from ${directory.nameOf(post.author) ?? 'someone'}`}>
      <header>
        {author && <Avatar person={author} size={26} isEager />}
        <p class="byline">
          <bdi>{author?.name ?? 'Someone'}</bdi> {author && <KindTag person={author} />}{' '}
          <Time time={post.time} /> {post.editors.length > 0 && <span>· {editedBy(post, directory)}</span>}{' '}
          {tags}
        </p>
        {actions}
      </header>
      {children}
    </article>
  )
}

/** A placeholder for a removed post that still has replies. */
export function GoneCard({
  post: { kind, gone },
  children,
}: {
  post: Post
  children?: ComponentChildren
}): VNode {
  return (
    <div class="gone">
      <p>
        This {kind} was {gone ?? 'removed'}.
      </p>
      {children}
    </div>
  )
}
