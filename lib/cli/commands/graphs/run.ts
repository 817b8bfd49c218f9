import { price } from '../../../base/numbers.ts';
import type { GraphEntry } from '../../../cloud/api/schemas.ts';
import { connect, type DeploymentFlags } from '../../flags/deployment.ts';
import { lines, print } from '../../terminal.ts';

export async function runGraphs(flags: DeploymentFlags): Promise<void> {
  const graphs = await connect(flags).client.graphs();
  print(flags, graphs, lines(graphs.length > 0 ? graphs.map(graphLine) : 'You have been granted no graphs.'));
}

function graphLine({ graph, terms }: GraphEntry): string {
  if (!terms) return `${graph}: a campaign sets its own prices.`;
  if (!terms.usable) return `${graph}: the provider's terms cannot be applied at present.`;
  const { audienceColumns = [], maxBudget, budgetStep, currency } = terms;
  const most = maxBudget === undefined ? '' : ` of up to ${price(maxBudget, currency)}`;
  const step = budgetStep === undefined ? '' : ` in steps of ${price(budgetStep, currency)}`;
  const audience = audienceColumns.length > 0 ? `, and an audience by ${audienceColumns.join(' or ')}` : '';
  return `${graph}: the provider sets the terms. You choose a budget${most}${step}${audience}.`;
}
