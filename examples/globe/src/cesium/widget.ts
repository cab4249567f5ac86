import {
  buildModuleUrl,
  CesiumWidget,
  Color,
  Credit,
  CreditDisplay,
  GeographicTilingScheme,
  ImageryLayer,
  Transforms,
  UrlTemplateImageryProvider,
} from '@cesium/engine'
import { fitCesiumToSandbox } from './sandbox.ts'

function naturalEarth(): ImageryLayer {
  return new ImageryLayer(
    new UrlTemplateImageryProvider({
      url: `${buildModuleUrl('Assets/Textures/NaturalEarthII')}/{z}/{x}/{reverseY}.jpg`,
      tilingScheme: new GeographicTilingScheme(),
      maximumLevel: 2,
      credit: new Credit('Made with Natural Earth', true),
    }),
  )
}

/** A bare globe, seen from straight above, that is drawn only when something changes. Throws without WebGL. */
export function createWidget(container: HTMLElement, creditContainer: HTMLElement): CesiumWidget {
  fitCesiumToSandbox()
  // The default is the logo of Cesium ion, a service that is not used here.
  CreditDisplay.cesiumCredit = new Credit('CesiumJS ·', true)
  // There is no sun to place, so the rough formula will do. The exact one loads 1.8 MB of tables.
  Transforms.computeIcrfToCentralBodyFixedMatrix = Transforms.computeTemeToPseudoFixedMatrix

  const widget = new CesiumWidget(container, {
    baseLayer: naturalEarth(),
    creditContainer,
    requestRenderMode: true,
    maximumRenderTimeChange: Number.POSITIVE_INFINITY,
    scene3DOnly: true,
    skyBox: false,
    skyAtmosphere: false,
    orderIndependentTranslucency: false,
    contextOptions: { webgl: { alpha: true } },
    useBrowserRecommendedResolution: false,
    blurActiveElementOnCanvasFocus: false,
    showRenderLoopErrors: false,
  })
  const { scene } = widget
  scene.backgroundColor = Color.TRANSPARENT
  scene.fog.enabled = false
  scene.globe.showGroundAtmosphere = false
  scene.globe.baseColor = Color.fromCssColorString('#6fa3c7')
  scene.screenSpaceCameraController.enableTilt = false
  scene.screenSpaceCameraController.enableLook = false
  return widget
}
