export { monitoringFeature } from './routes.ts'
export { MONITORING, type MonitoringSettings } from './settings.ts'
