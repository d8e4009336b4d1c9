// The whole page, drawn from the state: first what a client reads, and then the technical part.
import { sum } from "d3-array";
import { Compare } from "./front/compare";
import { Controls, type FrontProps } from "./front/controls";
import { Parallel } from "./front/parallel";
import { Command, HowChosen } from "./front/provenance";
import { Questions } from "./front/questions";
import { Scatter } from "./front/scatter";
import { BoundaryWeights } from "./front/weights";
import { statusOf } from "./live/claims";
import { Kept } from "./live/kept";
import { Locks } from "./live/locks";
import { requestOf } from "./live/searching";
import { MapCard } from "./map/map";
import { Button, Card, type PageProps, pure } from "./parts";
import type { Payload } from "./payload";
import { planCsv } from "./plan/csv";
import { isInShares, type Plan } from "./plan/plans";
import { Groups, LimitsByPeriod } from "./report/bounds";
import { AgeClasses, PeriodCharts, ReserveAges } from "./report/charts";
import { LandBase, Openings, Uses } from "./report/land";
import { Outcomes } from "./report/outcomes";
import { Patches } from "./report/patches";
import { Periods, Work } from "./report/periods";
import { RoadsToBuild, RoadWork } from "./report/roads";
import { Goals, Rules } from "./report/rules";
import { StandPanel } from "./report/stand";
import { Summary } from "./report/summary";
import { Binding, Convergence, Penalty, WeightRanges } from "./report/technical";
import { Topics } from "./report/topics";
import { type Layout, pin, unpin } from "./state";
import { Tip } from "./tip";
import { nameOf } from "./view";
import { count, number, withUnit } from "./words";

export function Page(props: PageProps) {
  const { data, state, view } = props;
  const { layout, tip } = state;
  return (
    <>
      <Header {...props} />
      <div id="layout">
        {data.front && <Controls {...props} front={data.front} />}
        <main>
          <div id="warnings" class="wide" role="alert">
            {view.warnings.map((line) => (
              <p>{line}</p>
            ))}
          </div>
          {layout &&
            (data.front ? (
              <Choosing {...props} front={data.front} layout={layout} />
            ) : (
              <Opening {...props} layout={layout} />
            ))}
          {layout && view.plan && <ForTheClient {...props} plan={view.plan} layout={layout} />}
          <Card id="assumptions" title="What was assumed" class="wide long">
            <Topics id="assumptions" topics={data.assumptions} />
          </Card>
          {layout && <Technical {...props} layout={layout} />}
        </main>
      </div>
      {tip && <Tip {...props} tip={tip} />}
    </>
  );
}

function download(data: Payload, plan: Plan): void {
  const href = URL.createObjectURL(new Blob([planCsv(data, plan)], { type: "text/csv" }));
  Object.assign(document.createElement("a"), {
    href,
    download: data.front ? `plan-${plan.number}.csv` : "plan.csv",
  }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const Title = pure(({ data }: { data: Payload }) => {
  const { stands, calendar } = data;
  const length = calendar.years ? ` of ${count(calendar.years, "year")}` : "";
  const facts = [
    count(stands.ids.length, "stand"),
    stands.hasArea && withUnit(number(Math.round(10 * sum(stands.area)) / 10), data.areaUnit),
    calendar.periods && `${count(calendar.periods, "period")}${length}${calendar.span && ` (${calendar.span})`}`,
  ];
  return (
    <div>
      <h1 id="title">{data.title}</h1>
      {data.client && <p id="client">Prepared for {data.client}</p>}
      <p id="subtitle">{facts.filter(Boolean).join(", ")}</p>
    </div>
  );
});

function Header({ data, state, view, update }: PageProps) {
  const { plan } = view;
  const { pins } = state.choice;
  const isAsking = Boolean(view.asking?.question); // a question has an A and a B of its own
  const pinned = pins.flatMap((one, place) => (one ? [`${"AB"[place]} is ${nameOf(one, state.kept)}`] : [])).join(", ");
  return (
    <header>
      <Title data={data} />
      {data.front && (
        <span class="tools">
          <span id="pins">{isAsking ? "Pins wait for the questions to end" : pinned || "Compare plans"}</span>
          <Button id="pin-a" disabled={!plan || isAsking} onClick={() => update(pin(0, plan))}>
            Pin as A
          </Button>
          <Button id="pin-b" disabled={!plan || isAsking} onClick={() => update(pin(1, plan))}>
            Pin as B
          </Button>
          <Button id="unpin" disabled={!pinned || isAsking} onClick={() => update(unpin)}>
            Unpin
          </Button>
        </span>
      )}
      {!isInShares(data) && (
        <Button id="download" class="primary" disabled={!plan} onClick={() => plan && download(data, plan)}>
          Download this plan (CSV)
        </Button>
      )}
    </header>
  );
}

type LaidOut = PageProps & { layout: Layout };

function Stands(props: LaidOut) {
  const { ground } = props.data;
  return ground && <MapCard {...props} ground={ground} />;
}

function Opening(props: LaidOut) {
  return (
    <>
      <Summary {...props} />
      <Stands {...props} />
    </>
  );
}

function Choosing(props: LaidOut & FrontProps) {
  const { data, front, state, view } = props;
  const ending = data.isLive && state.ending?.request === requestOf(data, state, view) ? state.ending : null;
  const status = data.isLive && statusOf(data, front, view, ending);
  return (
    <>
      {state.choice.method === "questions" && <Questions {...props} />}
      {status && (
        <p id="search-status" class="wide screen-only" role="status" data-kind={status.kind}>
          {status.text}
        </p>
      )}
      <Summary {...props} />
      {view.plan && <HowChosen {...props} plan={view.plan} />}
      <Stands {...props} />
      {data.isLive && <Locks {...props} />}
      {data.isLive && <Kept {...props} />}
      <Scatter {...props} />
      <Parallel {...props} />
      <BoundaryWeights {...props} />
      <Compare {...props} />
    </>
  );
}

function ForTheClient(props: LaidOut & { plan: Plan }) {
  const { data, state, view, update, plan, layout } = props;
  const { terms, verdicts } = view;
  const isBesideTheMap = data.ground && !data.front && !state.isMapLarge && !layout.isPrint;
  return (
    <>
      <div class={isBesideTheMap ? "stack" : "loose"}>
        <Rules {...{ data, plan, verdicts }} />
        <LandBase data={data} hasLocks={state.choice.locks.length > 0} />
        <Goals {...{ data, plan, terms }} />
        <Uses {...{ data, plan }} />
      </div>
      <RoadWork {...{ data, plan }} />
      <Patches {...{ data, plan }} />
      <Openings {...{ data, plan }} />
      <Periods {...{ data, plan }} />
      <PeriodCharts {...{ data, plan }} width={layout.half} />
      <AgeClasses {...{ data, plan }} width={layout.half} />
      <ReserveAges data={data} width={layout.half} />
      <LimitsByPeriod {...{ data, plan }} width={layout.full} />
      <Groups {...{ data, plan, terms, update }} width={layout.full} sought={state.groupText} />
      {!data.ground && !isInShares(data) && (
        <Card id="stand-alone" title="A stand and its alternatives" class="screen-only">
          <StandPanel {...props} />
        </Card>
      )}
      <Work {...{ data, plan, update }} period={state.workPeriod} listsAll={state.listsAllWork || layout.isPrint} />
      <RoadsToBuild {...{ data, plan }} period={state.workPeriod} listsAll={state.listsAllWork || layout.isPrint} />
    </>
  );
}

function Technical(props: LaidOut) {
  const { data, state, view, layout } = props;
  const { plan, terms } = view;
  return (
    <section id="technical" class="wide">
      <h2 class="wide">Technical part</h2>
      {plan && <Penalty {...{ data, plan, terms }} />}
      {plan && <Binding {...{ data, plan }} />}
      {plan && <Outcomes {...{ data, plan }} showsAll={state.showsAllOutcomes} />}
      <Convergence data={data} width={layout.half} />
      <WeightRanges data={data} />
      {plan && data.front && !data.isLive && <Command {...props} plan={plan} />}
      <Card id="about" title="About this result" class="wide long">
        <ul id="account">
          {data.account.map((line) => (
            <li>{line}</li>
          ))}
        </ul>
      </Card>
    </section>
  );
}
