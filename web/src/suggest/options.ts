import { radians } from "../geometry/plane";
import type { Suggestion } from "../protocol";
import { palette } from "../scene/palette";
import { type Way, wayOf } from "./ways";

/** None is the cyan of what was approved, the green of the plan, or a warning's colour. */
export const COLOURS = ["#8ea6ff", "#f78fd8", "#efe58a", "#d9b99b", "#c79bff"];
const BACK_STRAIGHT = radians(32);
const TITLES = { left: "Left", straight: "Straight", right: "Right", back: "Back" };

/** A suggestion as the operator sees it. */
export interface Option extends Way {
  id: number;
  direction: Suggestion["direction"];
  title: string;
  colour: string;
  cutShort: boolean;
}

function titleOf({ direction, turn_rad }: Suggestion): string {
  if (direction !== "back" || Math.abs(turn_rad) < BACK_STRAIGHT) return TITLES[direction];
  // Reversing anticlockwise swings the tail to the driver's right.
  return turn_rad > 0 ? "Back right" : "Back left";
}

/** Those with the same title are told apart by a letter, in the order of their arrival. */
export function optionsOf(suggestions: Suggestion[]): Option[] {
  return suggestions.map((suggestion) => {
    const { id, direction, points, colour, cut_short } = suggestion;
    const title = titleOf(suggestion);
    const namesakes = suggestions.filter((other) => titleOf(other) === title);
    const letter = "ABCDE"[namesakes.filter((other) => other.id < id).length];
    return {
      ...wayOf({ points, reverse: direction === "back" }),
      id,
      direction,
      title: namesakes.length > 1 ? `${title} ${letter}` : title,
      colour: COLOURS[colour] ?? palette.text,
      cutShort: cut_short,
    };
  });
}
