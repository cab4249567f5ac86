export {
  answerRound,
  checkNoRoundIsOpen,
  deleteSealedAnswers,
  type InstanceVisit,
  visitInstance,
  withdrawAllAnswers,
} from './rounds.ts'
export { roundsFeature } from './routes.ts'
