export { removeRobot } from './robots.ts'
export { robotsFeature } from './routes.ts'
export { ROBOTS, type RobotSettings } from './settings.ts'
