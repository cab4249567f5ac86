import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { AUDIT_WORDS, describeStorage, formatStorage } from '../../../protocol/admin.ts'
import type { Person } from '../../../protocol/outline.ts'
import type { AuditEntry, PackageEntry, PersonEntry, WaveEntry } from '../../../protocol/routes/admin.ts'
import { api } from '../../client/api.ts'
import { useLoaded } from '../../ui/async.ts'
import { ConfirmButton } from '../../ui/dialog.tsx'
import { NotLoaded } from '../../ui/states.tsx'
import { useTitle } from '../../ui/title.ts'
import { counted, formatTime } from '../../ui/wording.ts'
import { type Change, List } from './listing.tsx'
import { PersonRow } from './person-row.tsx'

function waveRow({ id, title, owner, participants, versions, storage }: WaveEntry, change: Change): VNode {
  return (
    <li key={id}>
      <div>
        <bdi>{title}</bdi>
        <span class="hint">
          {id} · Owned by <bdi>{owner ?? 'nobody'}</bdi>
        </span>
        <span class="hint">
          {counted(participants, 'person', 'people')} · {counted(versions, 'version')} ·{' '}
          {formatStorage(storage)}
        </span>
      </div>
      <ConfirmButton
        label="Delete"
        question={`Delete ${title}?`}
        consequence="The wave goes for good, for everyone, with its history and files."
        action={() => change(api('DELETE /admin/waves/:wave', { wave: id }))}
      />
    </li>
  )
}

function packageRow(
  { id, title, uploadedBy, instances, storage, isBlocked }: PackageEntry,
  change: Change,
): VNode {
  const label = isBlocked ? 'Unblock' : 'Block'
  return (
    <li key={id}>
      <div>
        <bdi>{title}</bdi> {isBlocked && <span class="tag blocked">Blocked</span>}
        <span class="hint">{id}</span>
        <span class="hint">
          {counted(instances, 'instance')} · {formatStorage(storage)}{' '}
          {uploadedBy && (
            <>
              · From <bdi>{uploadedBy}</bdi>
            </>
          )}
        </span>
      </div>
      <ConfirmButton
        label={label}
        question={`${label} ${title}?`}
        consequence="A blocked gadget cannot be started, added or uploaded again. What people have entered in it stays."
        action={() =>
          change(api('PATCH /admin/packages/:package', { package: id, body: { isBlocked: !isBlocked } }))
        }
      />
    </li>
  )
}

function auditRow({ time, actor, actorName, action, subject, subjectName, detail }: AuditEntry): VNode {
  return (
    <li>
      <div>
        {actor ? <bdi>{actorName}</bdi> : 'The command line'} {AUDIT_WORDS[action]}{' '}
        <bdi>{subjectName ?? subject}</bdi> {detail && `(${detail})`}
        <span class="hint">
          {[formatTime(time), actor && `by ${actor}`, subjectName && `about ${subject}`]
            .filter(Boolean)
            .join(' · ')}
        </span>
      </div>
    </li>
  )
}

function Storage(): VNode {
  const report = useLoaded(() => api('GET /admin/storage'))
  if (!report.value) return <NotLoaded loaded={report} />
  return (
    <ul class="card rows">
      {describeStorage(report.value).map(([what, amount]) => (
        <li key={what}>
          <div>{what}</div>
          {amount}
        </li>
      ))}
    </ul>
  )
}

export function AdminPage({ me }: { me: Person }): VNode {
  const personRow = (person: PersonEntry, change: Change): VNode => (
    <PersonRow key={person.id} person={person} isMe={person.id === me.id} change={change} />
  )
  const views = {
    People: (
      <List
        key="people"
        name="people"
        load={(input) => api('GET /admin/people', input)}
        row={personRow}
        isSearchable
      />
    ),
    Waves: (
      <List
        key="waves"
        name="waves"
        load={(input) => api('GET /admin/waves', input)}
        row={waveRow}
        isSearchable
      />
    ),
    Packages: (
      <List
        key="packages"
        name="packages"
        load={(input) => api('GET /admin/packages', input)}
        row={packageRow}
        isSearchable
      />
    ),
    Storage: <Storage />,
    'Audit log': (
      <List key="audit" name="audit" load={(input) => api('GET /admin/audit', input)} row={auditRow} />
    ),
  }
  const [shown, setShown] = useState<keyof typeof views>('People')
  useTitle('Admin', 0)
  return (
    <section class="admin">
      <h1>Admin</h1>
      <nav class="row wrap" aria-label="Admin">
        {(Object.keys(views) as Array<keyof typeof views>).map((name) => (
          <button key={name} type="button" aria-current={name === shown} onClick={() => setShown(name)}>
            {name}
          </button>
        ))}
      </nav>
      {views[shown]}
    </section>
  )
}
