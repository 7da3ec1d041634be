import { type LoadedMap, type Pixels, readMap, readPicture } from "thetaflow/maps";

/** The images that thetaflow/maps reads itself. The browser decodes any other. */
const OWN_FORMATS = /\.(pgm|png|bmp)$/i;

export const isYaml = ({ name }: File): boolean => /\.ya?ml$/i.test(name);
export const isImage = (file: File): boolean =>
  !isYaml(file) &&
  (OWN_FORMATS.test(file.name) || /\.(jpe?g|webp|gif)$/i.test(file.name) || file.type.startsWith("image/"));

async function imageOf(file: File): Promise<ArrayBuffer | Pixels> {
  if (OWN_FORMATS.test(file.name)) return file.arrayBuffer();
  const bitmap = await createImageBitmap(file).catch((cause) => {
    throw new Error("The browser cannot decode this image: save it as a PNG.", { cause });
  });
  const context = new OffscreenCanvas(bitmap.width, bitmap.height).getContext("2d");
  if (!context) throw new Error("This browser cannot draw on a canvas.");
  context.drawImage(bitmap, 0, 0);
  return context.getImageData(0, 0, bitmap.width, bitmap.height);
}

export const readRosMap = async (yaml: Uint8Array, image: File | Uint8Array): Promise<LoadedMap> =>
  readMap({ yaml, image: image instanceof File ? await imageOf(image) : image });

/** `width` is the whole picture's, in metres. */
export async function readFloorPlan(image: File, width: number): Promise<LoadedMap> {
  if (!(width >= 1 && width <= 1000)) throw new Error(`The picture's width must be from 1 to 1,000 m, not ${width}.`);
  const map = await readPicture(await imageOf(image), { resolution: 1 });
  return { ...map, resolution: width / map.width };
}
