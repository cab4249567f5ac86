import {
  Cartesian2,
  Cartesian3,
  Cartographic,
  Math as CesiumMath,
  type DirectionUp,
  Ellipsoid,
  type PerspectiveFrustum,
  type Scene,
} from '@cesium/engine'
import type { Path } from '../shapes.ts'
import { middleOf, normalised, type Place, radiusOf } from '../sphere.ts'

/** In CSS pixels from the canvas's top left corner. */
export interface Pixel {
  x: number
  y: number
}

const { clamp, toDegrees, toRadians } = CesiumMath
const RADIUS = Ellipsoid.WGS84.maximumRadius

/** Heights in metres. The imagery has about 20 km to a pixel, so there is nothing to see from lower down. */
const MIN_HEIGHT = 300_000
const MIN_HEIGHT_AFTER_FLIGHT = 4_000_000
const MAX_HEIGHT = 25_000_000

export function positionOf([longitude, latitude]: Place, height = 0): Cartesian3 {
  return Cartesian3.fromDegrees(longitude, latitude, height)
}

function placeBelow(position: Cartesian3): Place {
  const { longitude, latitude } = Cartographic.fromCartesian(position)
  return normalised([toDegrees(longitude), toDegrees(latitude)])
}

/** Looks straight down, with north up. Cesium's default orientation is off by 0.2° from far out. */
function viewOf(place: Place, height: number): { destination: Cartesian3; orientation: DirectionUp } {
  const longitude = toRadians(place[0])
  const latitude = toRadians(place[1])
  const towards = (north: number): Cartesian3 =>
    new Cartesian3(
      Math.cos(north) * Math.cos(longitude),
      Math.cos(north) * Math.sin(longitude),
      Math.sin(north),
    )
  return {
    destination: positionOf(place, height),
    orientation: { direction: towards(latitude + Math.PI), up: towards(latitude + Math.PI / 2) },
  }
}

/** Moves Cesium's camera, and converts between places and pixels. */
export class Camera {
  constructor(private readonly scene: Scene) {
    scene.screenSpaceCameraController.minimumZoomDistance = MIN_HEIGHT
    scene.screenSpaceCameraController.maximumZoomDistance = MAX_HEIGHT
  }

  get centre(): Place {
    const { canvas, camera } = this.scene
    return (
      this.placeAt({ x: canvas.clientWidth / 2, y: canvas.clientHeight / 2 }) ?? placeBelow(camera.positionWC)
    )
  }

  placeAt({ x, y }: Pixel): Place | undefined {
    const position = this.scene.camera.pickEllipsoid(new Cartesian2(x, y))
    return position && placeBelow(position)
  }

  /** Whether a position on the ground is on this side of the horizon. */
  sees(position: Cartesian3): boolean {
    const toCamera = Cartesian3.subtract(this.scene.camera.positionWC, position, new Cartesian3())
    return Cartesian3.dot(position, toCamera) > 0
  }

  pixelOf(place: Place): Pixel | undefined {
    const position = positionOf(place)
    return this.sees(position) ? this.scene.cartesianToCanvasCoordinates(position) : undefined
  }

  /** Shows the whole globe. */
  face(place: Place): void {
    this.look(place, this.heightFor(90))
  }

  /** A step is smaller the lower the camera is. */
  turn(stepsEast: number, stepsNorth: number): void {
    const [longitude, latitude] = this.centre
    const step = Math.min(10, this.height / 1_000_000)
    this.look([longitude + stepsEast * step, clamp(latitude + stepsNorth * step, -89.9, 89.9)], this.height)
  }

  zoom(factor: number): void {
    this.look(this.centre, clamp(this.height / factor, MIN_HEIGHT, MAX_HEIGHT))
  }

  flyTo(path: Path): void {
    this.scene.camera.flyTo({
      ...viewOf(middleOf(path), Math.max(MIN_HEIGHT_AFTER_FLIGHT, this.heightFor(radiusOf(path)))),
      duration: matchMedia('(prefers-reduced-motion: reduce)').matches ? 0 : 1.2,
    })
  }

  private get height(): number {
    return this.scene.camera.positionCartographic.height
  }

  /** The height from which everything within `radius` degrees of the centre is in view, with a margin. */
  private heightFor(radius: number): number {
    const half = 0.46 * ((this.scene.camera.frustum as PerspectiveFrustum).fovy ?? 1)
    const angle = Math.min(toRadians(radius * 1.25), Math.PI / 2 - half)
    return RADIUS * (Math.cos(angle) + Math.sin(angle) / Math.tan(half) - 1)
  }

  private look(place: Place, height: number): void {
    this.scene.camera.cancelFlight()
    this.scene.camera.setView(viewOf(place, height))
  }
}
