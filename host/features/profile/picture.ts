const SIDE = 192

/** Crops a picture to a small square. Re-encoding also strips its metadata, such as where and when it was taken. */
export async function toAvatar(file: File): Promise<Blob> {
  const image = await createImageBitmap(file).catch(() => {
    throw new Error('This browser cannot read that file as a picture. Try a JPEG or a PNG.')
  })
  const canvas = Object.assign(document.createElement('canvas'), { width: SIDE, height: SIDE })
  const context = canvas.getContext('2d') as CanvasRenderingContext2D
  const crop = Math.min(image.width, image.height)
  context.imageSmoothingQuality = 'high'
  context.drawImage(image, (image.width - crop) / 2, (image.height - crop) / 2, crop, crop, 0, 0, SIDE, SIDE)
  image.close()
  // A browser that cannot write WebP writes PNG.
  return new Promise((resolve) => canvas.toBlob((blob) => resolve(blob as Blob), 'image/webp', 0.9))
}
