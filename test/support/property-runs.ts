/**
 * Scales a property test's number of cases, or a count that grows with it. `npm run test:stories` runs all the cases,
 * and `npm test` runs the first quarter of them.
 */
export function scaled(count) {
  return process.env.ALL_PROPERTY_CASES ? count : Math.ceil(count / 4)
}
