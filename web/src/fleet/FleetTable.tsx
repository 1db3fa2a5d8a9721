import type { Signal } from "@preact/signals";
import { useEffect, useRef } from "preact/hooks";
import { Button } from "../controls/Button";
import type { Station } from "../station/station";
import { Condition, holderOf, LinkQuality } from "./parts";
import type { Member } from "./standing";

interface Props {
  station: Station;
  /** Those that the search has left. */
  members: Member[];
  search: Signal<string>;
  chosen: string;
  onChoose(vehicle: string): void;
}

export function FleetTable({ station, members, search, chosen, onChoose }: Props) {
  const body = useRef<HTMLTableSectionElement>(null);
  const all = station.fleet.value.length;
  useEffect(() => {
    body.current?.querySelector("[aria-pressed=true]")?.scrollIntoView({ block: "nearest" });
  }, [chosen]);
  return (
    <section class="fleet-list" aria-label="Vehicles">
      <header>
        <h2 class="caption">
          Vehicles · {members.length < all ? `${members.length} of ${all}` : all}
        </h2>
        <input
          type="search"
          aria-label="Find vehicles"
          placeholder="Name, state or operator"
          value={search.value}
          onInput={({ currentTarget }) => {
            search.value = currentTarget.value;
          }}
        />
      </header>
      <div class="fleet-rows">
        <table>
          <thead class="soft">
            <tr>
              <th scope="col">Vehicle</th>
              <th scope="col">State</th>
              <th scope="col">Link</th>
              <th scope="col">Control</th>
            </tr>
          </thead>
          <tbody ref={body}>
            {members.map((member) => (
              <tr key={member.vehicle}>
                <th scope="row" title={member.vehicle}>
                  <Button
                    class="row-button"
                    pressed={member.vehicle === chosen}
                    onPress={() => onChoose(member.vehicle)}
                  >
                    {member.vehicle}
                  </Button>
                </th>
                <td>
                  <Condition member={member} />
                </td>
                <td>
                  <LinkQuality summary={member} />
                </td>
                <td>{holderOf(station, member) ?? <span class="soft">–</span>}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </section>
  );
}
