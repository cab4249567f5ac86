/** Where a server's data is: in PostgreSQL if there is a URL, and otherwise in the folder. */
export interface Location {
  data: string
  databaseUrl?: URL
}

/** A database's address without its user and password. */
export function describeDatabase({ host, pathname }: URL): string {
  return `PostgreSQL at ${host}${pathname}`
}

export function describeLocation({ data, databaseUrl }: Location): string {
  return databaseUrl ? describeDatabase(databaseUrl) : data
}
