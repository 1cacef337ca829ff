// The popup's section for network throttling.
import { NETWORK_LIMITS, NETWORK_PRESETS, type NetworkPreset } from '../../shared/network.ts';
import { describeNetwork, type NetworkChoice, networkOf } from '../model/settings.ts';
import { NumberField, SelectField } from '../ui/fields.tsx';
import { sendCommand } from '../ui/worker-client.ts';
import { Section } from './Section.tsx';
import type { PopupState } from './state.ts';

const { minKbps, maxKbps, maxLatencyMs } = NETWORK_LIMITS;
const CUSTOM_FIELDS = [
  { name: 'downKbps', label: 'Download, kbps', min: minKbps, max: maxKbps },
  { name: 'upKbps', label: 'Upload, kbps', min: minKbps, max: maxKbps },
  { name: 'latencyMs', label: 'Round trip, ms', min: 0, max: maxLatencyMs },
] as const;

const PRESETS = Object.entries(NETWORK_PRESETS).map(([name, { label }]) => [name as NetworkPreset, label] as const);

export function NetworkSection({ settings: { network }, tab, attempt }: PopupState) {
  const setNetwork = (chosen: NetworkChoice) => attempt(sendCommand('setNetwork', { tabId: tab.id, network: chosen }));
  const initialCustom = networkOf(network) ?? NETWORK_PRESETS['2mbps'].network;

  return (
    <Section title="Network" value={describeNetwork(network)} changed={network !== 'none'}>
      <SelectField<NetworkPreset | 'custom'>
        label="Speed"
        value={typeof network === 'string' ? network : 'custom'}
        choices={[...PRESETS, ['custom', 'Custom']]}
        onChoose={(name) => setNetwork(name === 'custom' ? initialCustom : name)}
      />
      {typeof network !== 'string' &&
        CUSTOM_FIELDS.map(({ name, ...field }) => (
          <NumberField
            key={name}
            {...field}
            value={network[name]}
            onEnter={(value) => setNetwork({ ...network, [name]: value })}
          />
        ))}
      <p class="quiet">Applies to Optimized and Original. All tabs that go through Wax share this bandwidth.</p>
    </Section>
  );
}
