export {
  answerRound,
  checkNoRoundIsOpen,
  deleteSealedAnswers,
  type InstanceContext,
  inInstance,
  withdrawAllAnswers,
} from './rounds.ts'
export { roundsFeature } from './routes.ts'
