import "./sceneView.css";

const MAX_SCALE_BAR_PX = 120;

export function ScaleBar({ pixelsPerMetre }: { pixelsPerMetre: number }) {
  if (!pixelsPerMetre) return null;
  const mostM = MAX_SCALE_BAR_PX / pixelsPerMetre;
  const decade = 10 ** Math.floor(Math.log10(mostM));
  const factor = [5, 2].find((each) => each * decade <= mostM) ?? 1;
  const metres = Number((decade * factor).toPrecision(1));
  return (
    <div class="scale-bar" style={{ width: `${metres * pixelsPerMetre}px` }}>
      {metres < 1000 ? `${metres} m` : `${metres / 1000} km`}
    </div>
  );
}
