import { useSignal } from "@preact/signals";
import type { Option } from "../protocol";
import type { Station } from "../station/station";

function Selector({ station, option }: { station: Station; option: Option }) {
  const wish = useSignal<string | null>(null);
  const inForce = station.picture.value?.state.value?.options[option.id];
  if (wish.value === inForce) wish.value = null;
  const choose = async (choice: string) => {
    wish.value = choice;
    const refusal = await station.command({ type: "set_option", option: option.id, choice });
    if (refusal && wish.peek() === choice) wish.value = null;
  };
  return (
    <label>
      <span class="soft">{option.label}</span>
      <select
        value={wish.value ?? inForce}
        disabled={!station.mayCommand.value}
        onChange={({ currentTarget }) => {
          void choose(currentTarget.value);
          // Or the driving keys would go on choosing.
          currentTarget.blur();
        }}
      >
        {option.choices.map((choice) => (
          <option key={choice} value={choice}>
            {choice.replaceAll("_", " ")}
          </option>
        ))}
      </select>
    </label>
  );
}

/** The watched vehicle's choices between methods. */
export function Options({ station }: { station: Station }) {
  const offered = station.picture.value?.hello.options ?? [];
  const options = offered.filter(({ choices }) => choices.length > 1);
  if (!options.length) return null;
  return (
    <div class="vehicle-options" key={station.boot.value}>
      {options.map((option) => (
        <Selector key={option.id} station={station} option={option} />
      ))}
    </div>
  );
}
