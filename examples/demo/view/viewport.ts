// A 3-D view on three.js, with z up. The user drags the things in it, and turns it by dragging anywhere else.
import { type Box3, Color, DirectionalLight, HemisphereLight, type Object3D, PerspectiveCamera } from "three";
import { Plane, type Ray, Raycaster, Scene, Sphere, Vector2, Vector3, WebGLRenderer } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import type { Spot } from "../raster.js";
import { listen, type Stroke, type StrokeHandler } from "./gestures.js";
import { field } from "./page.js";
import { palette } from "./palette.js";
import { Changes, Panel, pixelDensity } from "./panel.js";

/** Something that can be dragged. */
export interface Handle {
  readonly object: Object3D;
  /** Asks for the object to be put here. */
  moveTo(position: number[]): void;
}

export interface ViewportOptions {
  readonly name: string;
  /** What the camera shows at first. Nothing is dragged out of it. */
  readonly bounds: Box3;
  /** The first is the goal. It can be grabbed through the others, and the arrow keys move it. */
  readonly handles: readonly Handle[];
}

const UP = new Vector3(0, 0, 1);
const [ASPECT, FIELD_OF_VIEW] = [4 / 3, 30];
/** The camera, and what it looks at, from the centre of the bounds and in their radii. */
const [EYE, FOCUS] = [new Vector3(0.75, -2.55, 1.65), new Vector3(0, 0, -0.1)];

function createRenderer(): WebGLRenderer {
  try {
    return new WebGLRenderer({ antialias: true });
  } catch (cause) {
    throw new Error("The 3-D views need WebGL 2, which this browser does not offer.", { cause });
  }
}

/** The sun is straight overhead, so a shadow shows what a thing is above. */
function lightsFor({ center, radius }: Sphere): Object3D[] {
  const [sky, lamp, sun] = [
    new HemisphereLight("#fff", "#445", 1.1),
    new DirectionalLight("#fff", 1),
    new DirectionalLight("#fff", 1.1),
  ];
  sky.position.copy(UP);
  lamp.position.set(-0.4, -1, 0.3);
  sun.position.copy(center).addScaledVector(UP, radius);
  sun.target.position.copy(center);
  sun.castShadow = true;
  sun.shadow.mapSize.set(1024, 1024);
  Object.assign(sun.shadow.camera, {
    left: -radius,
    right: radius,
    bottom: -radius,
    top: radius,
    near: 0,
    far: 2 * radius,
  });
  return [sky, lamp, sun, sun.target];
}

export class Viewport implements StrokeHandler {
  readonly panel: Panel;
  readonly scene = new Scene();
  readonly #renderer = createRenderer();
  readonly #camera: PerspectiveCamera;
  readonly #orbit: OrbitControls;
  readonly #raycaster = new Raycaster();
  readonly #sizes = new Changes();
  readonly #changes = new Changes();
  /** What is being dragged, the plane in which the pointer moves, and the way from the pointer to the thing. */
  #held?: { readonly handle: Handle; readonly plane: Plane; readonly offset: Vector3 };

  constructor(readonly options: ViewportOptions) {
    const sphere = options.bounds.getBoundingSphere(new Sphere());
    const { center, radius } = sphere;
    const { element } = (this.panel = new Panel(ASPECT, options.name));
    element.append(this.#renderer.domElement);
    this.#renderer.shadowMap.enabled = true;
    this.scene.background = new Color(palette.background);
    this.scene.add(...lightsFor(sphere), ...options.handles.map(({ object }) => object));

    this.#camera = new PerspectiveCamera(FIELD_OF_VIEW, ASPECT, 0.05 * radius, 20 * radius);
    this.#camera.up.copy(UP);
    this.#camera.position.copy(center).addScaledVector(EYE, radius);
    // This listens first, so that it can keep a press on a handle from turning the view.
    listen(this.panel, this);
    this.#orbit = new OrbitControls(this.#camera, element);
    Object.assign(this.#orbit, { enablePan: false, minDistance: radius, maxDistance: 6 * radius, maxPolarAngle: 1.45 });
    this.#orbit.target.copy(center).addScaledVector(FOCUS, radius);
    this.#orbit.update();
    this.#camera.updateMatrixWorld();
    element.addEventListener("pointermove", ({ offsetX, offsetY }) => {
      const spot = { u: offsetX / element.clientWidth, v: 1 - offsetY / element.clientHeight };
      element.style.cursor = this.#held ? "grabbing" : this.#pick(spot) ? "grab" : "default";
    });
  }

  /** Calls `update` and renders, but only if the inputs, the size or the camera have changed. */
  draw(inputs: readonly unknown[], update: () => void): void {
    const { clientWidth: width, clientHeight: height } = this.panel.element;
    const size = [width, height, pixelDensity()] as const;
    if (!this.#changes.in([...size, ...this.#camera.position, ...inputs])) return;
    if (this.#sizes.in(size)) this.#renderer.setDrawingBufferSize(...size);
    update();
    this.#renderer.render(this.scene, this.#camera);
  }

  /** Losing the context frees every buffer with it. */
  dispose(): void {
    this.#orbit.dispose();
    this.#renderer.dispose();
    this.#renderer.forceContextLoss();
  }

  press({ from }: Stroke): void {
    const picked = this.#pick(from);
    if (!picked) return;
    const { handle, point } = picked;
    const normal = this.#isLifting ? this.#camera.position.clone().sub(point).setZ(0).normalize() : UP;
    const plane = new Plane().setFromNormalAndCoplanarPoint(normal, point);
    this.#held = { handle, plane, offset: handle.object.position.clone().sub(point) };
    this.#orbit.enabled = false;
  }

  drag({ to }: Stroke): void {
    if (!this.#held) return;
    const { handle, plane, offset } = this.#held;
    const point = this.#rayThrough(to).intersectPlane(plane, new Vector3())?.add(offset);
    if (!point) return;
    const { position } = handle.object;
    const { min, max } = this.options.bounds.clone().expandByPoint(position);
    if (this.#isLifting) point.set(position.x, position.y, point.z);
    handle.moveTo(point.clamp(min, max).toArray());
  }

  release(): void {
    this.#held = undefined;
    this.#orbit.enabled = true;
  }

  carried(): Spot {
    const { x, y } = this.options.handles[0].object.position.clone().project(this.#camera);
    return { u: (x + 1) / 2, v: (y + 1) / 2 };
  }

  get #isLifting(): boolean {
    return field("tool").value === "lift";
  }

  #rayThrough({ u, v }: Spot): Ray {
    this.#raycaster.setFromCamera(new Vector2(2 * u - 1, 2 * v - 1), this.#camera);
    return this.#raycaster.ray;
  }

  #pick(spot: Spot): { handle: Handle; point: Vector3 } | undefined {
    this.#rayThrough(spot);
    const hits = this.options.handles.flatMap((handle, n) =>
      this.#raycaster
        .intersectObject(handle.object, false)
        .map(({ point, distance }) => ({ handle, point, rank: n && distance })),
    );
    return hits.sort((a, b) => a.rank - b.rank)[0];
  }
}
