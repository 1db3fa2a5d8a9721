import { hrefOf } from "../app/navigation";
import { Button } from "../controls/Button";
import { isAttended } from "../lease/attended";
import type { Station } from "../station/station";
import { ClaimButton, holderOf, UrgencyTag } from "./parts";
import { type Caller, callersOf, waitText } from "./standing";
import "./helpQueue.css";

interface Props {
  station: Station;
  /** The vehicle whose call is marked. */
  chosen: string;
  onChoose(vehicle: string): void;
  /** How many calls to list. A link to the fleet stands for the rest. */
  most?: number;
}

function Call({ station, caller, chosen, onChoose }: Props & { caller: Caller }) {
  const { vehicle, call, online } = caller;
  const holder = holderOf(station, caller);
  const remark = online ? holder && `In control: ${holder}` : "Offline";
  return (
    <li class="call" data-taken={isAttended(caller)}>
      <Button class="call-words" pressed={vehicle === chosen} onPress={() => onChoose(vehicle)}>
        <span class="call-heading">
          <strong title={vehicle}>{vehicle}</strong>
          <UrgencyTag call={call} />
          <span class="call-wait soft" title="Waiting time">
            {waitText(call.waited_s)}
          </span>
        </span>
        <span class="call-reason soft" title={call.reason}>
          {call.reason}
        </span>
        {remark && <span class="call-remark">{remark}</span>}
      </Button>
      <ClaimButton station={station} summary={caller} />
    </li>
  );
}

/** In the tower's order, except that the calls which others have taken go last. */
export function HelpQueue(props: Props) {
  const { station, most = Number.POSITIVE_INFINITY } = props;
  const callers = callersOf(station.fleet.value, station.queue.value);
  // One's own stays put, or the second of two clicks on Claim would land on the next call.
  const isTaken = (caller: Caller) => isAttended(caller) && holderOf(station, caller) !== "You";
  const listed = callers.toSorted((a, b) => Number(isTaken(a)) - Number(isTaken(b))).slice(0, most);
  return (
    <section class="help-queue" aria-label="Calls for help">
      <h2 class="caption">Calls for help · {station.waitingCalls.value} waiting</h2>
      {!callers.length && <p class="soft">No vehicle needs help.</p>}
      <ol>
        {listed.map((caller) => (
          <Call key={caller.vehicle} {...props} caller={caller} />
        ))}
      </ol>
      {callers.length > most && <a href={hrefOf("fleet")}>{callers.length - most} more</a>}
    </section>
  );
}
